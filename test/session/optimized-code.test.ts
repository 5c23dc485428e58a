import { cpSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { Editor } from '../support/editor.js';
import { buildFixture } from '../support/fixtures.js';
import { debuggersOf, until } from '../support/leftovers.js';
import { describeEachDebugger, netcoredbg } from '../support/peers.js';
import { buildBlink, buildTour, stageLoader } from '../support/programs.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';

const release = { Configuration: 'Release' };
const said = (editor: Editor) =>
  editor.events('output').filter(({ output }) => /optimised|(is|debugging) a Release/.test(output));

describe('auto, where netcoredbg is installed (netcoredbg)', { tags: ['netcoredbg'] }, () => {
  async function firstStop(sandbox: Sandbox, exe: string, breakpoints: { file: string; line: number }[] = []) {
    const args = { processName: exe, debugger: 'auto', breakOnAttach: breakpoints.length === 0 };
    const env = { PATH: `${path.dirname(netcoredbg!)}${path.delimiter}${process.env.PATH}` };
    const editor = await Editor.attach(sandbox, args, breakpoints, { env });
    sandbox.start(exe);
    const stop = await editor.stop();
    const [used, notices] = [editor.reports('attached')[0].debugger, editor.reports('notice')];
    await until('one debugger is left', () => debuggersOf(sandbox).length === 1);
    await editor.disconnect();
    return { stop, used, notices };
  }

  /** Tour and its library, of which one is a Release build. */
  async function stageMixed(sandbox: Sandbox, optimized: string) {
    const [tour, { folder }] = [sandbox.stage(await buildTour()), await buildTour(release)];
    for (const file of [`${optimized}.dll`, `${optimized}.pdb`]) cpSync(`${folder}/${file}`, `${tour.folder}/${file}`);
    return { exe: tour.exe, inLibrary: tour.at('net', '../TourLibrary/Prices.cs') };
  }

  test('stops on the first line of a Release build with the built-in debugger, and says so', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink(release));
    expect(await firstStop(sandbox, blink.exe)).toMatchObject({
      stop: { reason: 'entry', file: blink.source() },
      used: 'builtin',
      notices: [{ code: 'debugger-changed', message: expect.stringMatching(/^Blink\.dll is a Release build/) }],
    });
  });

  test.for([
    ['TourLibrary', 'builtin', [{ code: 'debugger-changed' }]],
    ['Tour', 'netcoredbg', []],
  ] as const)('for a breakpoint in the library, where %s alone is optimised, is %s', async ([which, used, notices]) => {
    const sandbox = useSandbox();
    const { exe, inLibrary } = await stageMixed(sandbox, which);
    expect(await firstStop(sandbox, exe, [inLibrary])).toMatchObject({ stop: { file: inLibrary.file }, used, notices });
  });
});

describeEachDebugger('an optimised assembly that was loaded before the attach', (debuggerOption) => {
  test('is spoken of once, and only when the user has a breakpoint in it', { tags: ['slow'] }, async () => {
    const sandbox = useSandbox();
    const { loader, library, place } = await stageLoader(sandbox, release);
    const target = sandbox.start(loader.exe, [library.dll]);
    await target.lines.next((line) => line === '10');
    const args = { processId: target.pid, debugger: debuggerOption, breakOnAttach: 'never' };
    const editor = await Editor.attach(sandbox, args);
    await editor.event('module', ({ module }) => module.path === library.dll);
    expect(said(editor)).toEqual([]);

    await editor.setBreakpoints(place.file, [place]);
    await editor.setBreakpoints(place.file, [place, { line: place.line - 1 }]);

    expect(said(editor)).toMatchObject([{ data: { attachProxy: { code: 'optimized-code', file: place.file } } }]);
    await editor.disconnect();
  });

  test('is spoken of when the target stops in it', async () => {
    const sandbox = useSandbox();
    const { exe } = sandbox.stage(await buildFixture('Debuggee', { properties: release }));
    const target = sandbox.start(exe, ['idle']);
    await target.lines.next((line) => line === 'ready');
    const editor = await Editor.attach(sandbox, { processId: target.pid, debugger: debuggerOption });
    await editor.stop();
    expect(said(editor)).toMatchObject([{ output: expect.stringMatching(/^Debuggee\.dll /) }]);
    await editor.disconnect();
  });
});
