// Steps and exceptions stop in the user's code, and in nobody else's.
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildFixture } from '../support/fixtures.js';
import { useSandbox } from '../support/use-sandbox.js';
import { at, expectSteps, playDirectly, ranToItsEnd, type Setup } from './rig.js';

describe('code that is marked for debuggers to pass over', () => {
  test('is passed in one step, async methods and lambdas included', async () => {
    const { editor } = await playDirectly('marks', { breakpoints: ['quietly'] });
    await editor.stop();
    await expectSteps(editor, [
      ['stepIn', 'later'],
      ['stepIn', 'library-later'],
      ['stepIn', 'guard'],
      ['stepIn', 'guarded-throw'],
    ]);
  });

  test.for(['user-unhandled', 'all'])('neither handles nor throws for the user, under "%s"', async (filter) => {
    const { editor, target } = await playDirectly('marks', { filters: [filter] });
    expect(await editor.stop()).toMatchObject({ ...at('guarded-throw'), text: 'System.FormatException: mine' });
    await editor.resume();
    await editor.event('terminated');
    expect(editor.events('stopped')).toHaveLength(1);
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('is entered when justMyCode is false, if its mark is DebuggerNonUserCode', async () => {
    const { editor } = await playDirectly('marks', { breakpoints: ['guard'], options: { justMyCode: false } });
    await editor.stop();
    await expectSteps(editor, [['stepIn', 'guard-body']]);
  });
});

describe('a package that ships its symbols', { tags: ['slow'] }, () => {
  const build = () => buildFixture('Computations');
  const inPackage = { name: expect.stringMatching(/^Microsoft.FSharp/), file: expect.stringMatching(/\.fs$/) };

  async function stopBeforeCall(setup: Setup = {}, sandbox = useSandbox()) {
    const app = await build();
    const { editor } = await playDirectly('', { build, breakpoints: [app.at('reverse')], ...setup }, sandbox);
    await editor.stop();
    return { editor, app };
  }

  test('is passed over by a step, and its exceptions are shown where they reach the user', async () => {
    const { editor, app } = await stopBeforeCall({ filters: ['all'] });
    expect(await editor.go('stepIn')).toMatchObject(app.at('reversed'));
    const { reason, frames } = await editor.go();
    expect(reason).toBe('exception');
    expect(frames[0]).toMatchObject({ name: inPackage.name, presentationHint: 'subtle' });
    expect(frames.find(({ source }: any) => source)).toMatchObject({ line: app.at('head').line });
  });

  test("is the user's while it has a breakpoint", async () => {
    const { editor, app } = await stopBeforeCall({ filters: ['all'] });
    await editor.request('setFunctionBreakpoints', { breakpoints: [{ name: 'ListModule.Skip' }] });
    expect(await editor.go('stepIn')).toMatchObject({ ...inPackage, reason: 'step' });
    await editor.request('setFunctionBreakpoints', { breakpoints: [] });
    expect(await editor.go('next')).toMatchObject({ reason: 'step' });
    const { frames } = await editor.go();
    expect(frames.find(({ source }: any) => source)).toMatchObject({ line: app.at('head').line });
  });

  test("is the user's when justMyCode is false", async () => {
    const { editor } = await stopBeforeCall({ options: { justMyCode: false } });
    expect(await editor.go('stepIn')).toMatchObject(inPackage);
  });

  test('is told from a project whose source is elsewhere by the list of dependencies', async () => {
    const sandbox = useSandbox();
    const staged = sandbox.stage(await build());
    const file = path.join(staged.folder, 'Computations.deps.json');
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll('"type": "package"', '"type": "project"'));
    const { editor } = await stopBeforeCall({ build: async () => staged }, sandbox);
    expect(await editor.go('stepIn')).toMatchObject(inPackage);
  });
});
