// Async methods that have no state machine, because the .NET 11 runtime suspends them itself.
import { describe, expect, test } from 'vitest';
import { testAwaits } from '../debugger/await-suite.js';
import { debugBuild, playDirectly, type Setup } from '../debugger/rig.js';
import { buildFixture, type Fixture } from '../support/fixtures.js';
import { stageOnDotnet11 } from '../support/runtimes.js';
import { useSandbox } from '../support/use-sandbox.js';

const runtimeAsyncBuild = () => buildFixture('Debuggee', { properties: { RuntimeAsync: 'true' } });

async function playOnDotnet11(build: () => Promise<Fixture>, scene: string, setup: Setup) {
  const sandbox = useSandbox();
  const app = await stageOnDotnet11(sandbox, await build());
  return playDirectly(scene, { ...setup, build: async () => app }, sandbox);
}

describe('with runtime async', () => testAwaits((scene, setup) => playOnDotnet11(runtimeAsyncBuild, scene, setup)));

describe('with state machines on .NET 11', () => {
  testAwaits((scene, setup) => playOnDotnet11(debugBuild, scene, setup));

  test('a stack ends at Main', async () => {
    const { editor } = await playOnDotnet11(debugBuild, 'steps', { breakpoints: ['first'] });
    const { frames } = await editor.stop();
    expect(frames.map(({ name }: any) => name)).toEqual(['Debuggee.Steps.Run()', 'Debuggee.Program.Main()']);
  });
});
