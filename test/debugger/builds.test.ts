// Symbols and sources, wherever the assembly came from and however it was built.
import path from 'node:path';
import { expect, test } from 'vitest';
import { runHeadless, startCli } from '../support/cli.js';
import { buildFixture, repo } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { useSandbox } from '../support/use-sandbox.js';
import { at, locals, play, playDirectly, ranToItsEnd, releaseBuild, shown } from './rig.js';

const sources = path.dirname(at('split').file);
const elsewhere = { EmbedAllSources: 'true', PathMap: `${sources}=/elsewhere` };
const split = { ...at('split'), file: '/elsewhere/Steps.cs' };

function published(properties: Record<string, string>) {
  const forThisMachine = { UseCurrentRuntimeIdentifier: 'true', SelfContained: 'false' };
  return () => buildFixture('Debuggee', { publish: true, properties: { ...forThisMachine, ...properties } });
}

test(
  'an assembly that is loaded from bytes has the symbols that its build left behind',
  { tags: ['slow'] },
  async () => {
    const IntermediateOutputPath = path.join(repo, '.cache/fixtures/Loaded-intermediate/');
    const library = await buildFixture('Loaded', { properties: { IntermediateOutputPath } });
    const { editor } = await playDirectly(`bytes ${library.dll}`, { breakpoints: [library.at('print', 'Scores.cs')] });
    expect(shown(await locals(editor, await editor.stop()))).toEqual({ round: '1', score: '10' });
    expect(shown(await locals(editor, await editor.go()))).toEqual({ round: '2', score: '20' });
  },
);

test('a single file has the symbols beside it, and the sources in those', { tags: ['other-runtime'] }, async () => {
  const build = published({ ...elsewhere, PublishSingleFile: 'true' });
  const { editor } = await play('split', { build, breakpoints: [split] });
  const [{ source }] = (await editor.stop()).frames;
  expect(await editor.evaluate('each')).toBe('225');
  expect((await editor.request('source', { source })).content).toContain('// @split');
});

test('a single file stops on its first line', { tags: ['other-runtime'] }, async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(await published({ ...elsewhere, PublishSingleFile: 'true' })());
  const { events } = await runHeadless(sandbox, ['--wait', exe, '--', exe, 'split']);
  expect(events('stopped')).toMatchObject([{ reason: 'entry' }]);
  expect(events('notice')).toEqual([]);
});

test('in ReadyToRun code, what is missing names the cure', { tags: ['other-runtime'] }, async () => {
  const { editor } = await playDirectly('split', {
    build: published({ PublishReadyToRun: 'true' }),
    breakpoints: ['split'],
  });
  const variables = shown(await locals(editor, await editor.stop()));
  expect(editor.events('breakpoint').at(-1).breakpoint.message).toContain('DOTNET_ReadyToRun=0');
  expect(variables.cents).toMatch(/^900$|DOTNET_ReadyToRun=0/);
});

test('a breakpoint that a Release build has no place for moves, and says so', async () => {
  const { editor, target } = await play('split', { build: releaseBuild, breakpoints: ['split'] });
  expect(await editor.stop()).toMatchObject(at('split-end'));
  const moved = { verified: true, line: at('split-end').line, message: expect.stringContaining('was moved') };
  expect(editor.events('breakpoint').at(-1).breakpoint).toMatchObject(moved);
  expect(editor.events('output').map(({ output }) => output)).toContainEqual(moved.message);

  // The method is compiled by now, so the runtime refuses at once.
  await editor.setBreakpoints(at('split').file, []);
  await editor.setBreakpoints(at('split').file, [at('split')]);
  await editor.event('breakpoint', ({ breakpoint }) => breakpoint.id > 1 && breakpoint.line === moved.line);
  await editor.resume();
  expect(await target.ended).toMatchObject(ranToItsEnd);
});

describeEachDebugger('a source that is embedded in the symbols', (option) => {
  const build = () => buildFixture('Debuggee', { properties: { ...elsewhere, DebugType: 'embedded' } });

  test('is served to an editor', { tags: ['slow'] }, async () => {
    const { editor } = await play('split', { build, debugger: option, breakpoints: [split] });
    const [{ source, line }] = (await editor.stop()).frames;
    expect(source).toMatchObject({ path: split.file, sourceReference: expect.any(Number) });
    const { content } = await editor.request('source', { sourceReference: source.sourceReference });
    expect(content.split('\n')[line - 1]).toContain('// @split');
  });

  test('is shown in the terminal', { tags: ['slow'] }, async () => {
    const sandbox = useSandbox();
    const { exe } = sandbox.stage(await build());
    const args = ['--debugger', option, '--wait', exe, '--break', `Steps.cs:${split.line}`, '--', exe, 'split'];
    expect((await startCli(sandbox, args).ended).stdout).toMatch(/\d+ \| +Console.WriteLine\(each\); \/\/ @split/);
  });
});
