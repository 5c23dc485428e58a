import { describe, expect, test } from 'vitest';
import { buildFixture, type Fixture } from '../support/fixtures.js';
import { testAwaits } from './await-suite.js';
import { at, describeEachRuntime, playDirectly, releaseBuild } from './rig.js';

describeEachRuntime('with state machines', ({ build }) => {
  testAwaits((scene, setup) => playDirectly(scene, { ...setup, build }));
});

test('a Release build, whose state machines are structs, lists its awaiters too', async () => {
  const { editor } = await playDirectly('chain', { build: releaseBuild, breakpoints: ['rate'] });
  const { frames } = await editor.stop();
  expect(frames).toMatchObject(['rate', 'price', 'order'].map((marker) => ({ line: at(marker).line })));
});

describe('in F#, a step over do! reaches the next line of the same call', { tags: ['slow'] }, () => {
  async function stepOverWait(builder: string, app: Fixture) {
    const { editor } = await playDirectly('', { build: async () => app, breakpoints: [app.at(`${builder}-wait`)] });
    await editor.stop();
    await editor.setBreakpoints(app.source(), []);
    expect(await editor.go('next')).toMatchObject({ ...app.at(`${builder}-after`), reason: 'step' });
    await editor.go('next');
    expect(await editor.evaluate('after')).toBe('2');
  }

  test.for(['task', 'async'])('of %s { }', async (builder) => {
    await stepOverWait(builder, await buildFixture('Computations'));
  });

  test('of task { } in a Release build, where it is a state machine', async () => {
    await stepOverWait('task', await buildFixture('Computations', { properties: { Configuration: 'Release' } }));
  });
});
