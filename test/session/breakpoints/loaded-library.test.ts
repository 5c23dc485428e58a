import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { Editor } from '../../support/editor.js';
import { repo } from '../../support/fixtures.js';
import { describeEachDebugger, netcoredbg } from '../../support/peers.js';
import { buildWaiter, stageLoader, startWaiter } from '../../support/programs.js';
import { standIn } from '../../support/stand-in.js';
import { useSandbox } from '../../support/use-sandbox.js';

const codesOf = (editor: Editor) => editor.reports('notice').map(({ code }) => code);

async function setUp(debuggerOption: string, properties?: Record<string, string>) {
  const sandbox = useSandbox();
  const { loader, library, place } = await stageLoader(sandbox, properties);
  const run = async (breakpoints: Parameters<Editor['configure']>[1], rounds = 1, options = {}) => {
    const args = { processName: loader.exe, debugger: debuggerOption, breakOnAttach: 'never', ...options };
    const editor = await Editor.attach(sandbox, args, breakpoints);
    return { editor, target: sandbox.start(loader.exe, Array(rounds).fill(library.dll)) };
  };
  return { sandbox, place, run };
}

describeEachDebugger('a library that is loaded and called at once', (debuggerOption, name) => {
  test('stops at a breakpoint that names its file alone, which counts each hit once', async () => {
    const { place, run } = await setUp(debuggerOption);
    const short = { ...place, file: 'Scores.cs' };
    const { editor, target } = await run([
      { ...short, logMessage: 'score {score}' },
      { ...short, hitCondition: '1' },
    ]);

    expect(await editor.stop()).toMatchObject({ ...place, hitBreakpointIds: [2] });
    expect(editor.reports('trace')).toMatchObject([{ message: 'score 10' }]);
    await editor.resume();
    target.child.stdin.end();
    await editor.event('terminated');
    expect([editor.events('stopped').length, codesOf(editor)]).toEqual([1, []]);
  });

  test.for(['a file', 'bytes'])(
    'stops in every copy from %s, or says that it cannot',
    { tags: ['slow'] },
    async (source) => {
      // For bytes, netcoredbg reads only the symbols that the build has left behind.
      const IntermediateOutputPath = path.join(repo, '.cache/fixtures/Loaded-copies-intermediate/');
      const { sandbox, place, run } = await setUp(debuggerOption, { IntermediateOutputPath });
      if (source === 'bytes') sandbox.env.FROM_BYTES = '1';
      const { editor } = await run([place], 2);
      await editor.stop();
      await editor.resume();
      if (name === 'builtin')
        expect([(await editor.stop()).line, await editor.evaluate('score')]).toEqual([place.line, '20']);
      else expect(await editor.report('notice')).toMatchObject({ code: 'loaded-again', file: place.file });
      await editor.disconnect();
    },
  );

  test('says that the breaks on every method came late, since only its symbols tell where they go', async () => {
    const { place, run } = await setUp(debuggerOption);
    const { editor } = await run([], 1, { breakInFiles: [place.file] });
    expect(await editor.report('notice')).toMatchObject({ code: 'breakpoint-late', file: place.file });
    await editor.disconnect();
  });
});

describe('a path that only the symbols can correct (netcoredbg)', { tags: ['netcoredbg'] }, () => {
  test('is said to have been set late', async () => {
    const { sandbox, place, run } = await setUp(netcoredbg!);
    symlinkSync(path.dirname(place.file), path.join(sandbox.folder, 'link'));
    const { editor } = await run([{ ...place, file: path.join(sandbox.folder, 'link/Scores.cs') }]);
    expect(await editor.report('notice')).toMatchObject({ code: 'breakpoint-late', file: place.file });
    await editor.disconnect();
  });
});

test.for(['Geladen', undefined])(
  'a breakpoint is never taken out to be renamed, and goes under all its names, where symbolStatus is %s',
  async (symbolStatus) => {
    const sandbox = useSandbox();
    const { library, place } = await stageLoader(sandbox);
    const { pid } = await startWaiter(sandbox, sandbox.stage(await buildWaiter(), 'waiter').exe);
    const { options, received } = standIn(sandbox, 'plain');
    const args = { ...options, processId: pid, breakOnAttach: 'never' };
    const editor = await Editor.attach(sandbox, args, [{ ...place, file: 'Scores.cs' }]);

    const module = { id: 1, name: 'Loaded', path: library.dll, symbolStatus };
    await editor.request('vendor/emit', { event: 'module', body: { reason: 'new', module } });
    await editor.event('module');
    await editor.setBreakpoints('Scores.cs', []);

    const sets = received().filter(({ command }) => command === 'setBreakpoints');
    expect(sets.map(({ arguments: { source, breakpoints } }) => `${breakpoints.length} in ${source.path}`)).toEqual([
      '1 in Scores.cs',
      `1 in ${place.file}`,
      `0 in ${place.file}`,
      '0 in Scores.cs',
    ]);
  },
);
