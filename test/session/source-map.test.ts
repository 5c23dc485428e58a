// @module-tag slow
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { mappingBetween, SourcePaths } from '../../adapter/session/debugger/source-paths.js';
import { localFiles } from '../../adapter/symbols/files.js';
import { SymbolIndex } from '../../adapter/symbols/symbol-index.js';
import { runHeadless } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { repo } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink, buildTour } from '../support/programs.js';
import { writeFiles } from '../support/projects.js';
import { useSandbox } from '../support/use-sandbox.js';

const sources = path.join(repo, 'test/fixtures/Blink');
const builtIn = (folder: string) => buildBlink({ PathMap: `${sources}=${folder}` });

describeEachDebugger('sourceFileMap', (debuggerOption) => {
  test.for([
    ['in CI', '/_/src', '/_/src/'],
    ['on Windows', 'C:\\agent\\work', 'c:/Agent/work'],
  ])('maps a build made %s, both ways', async ([, builtFolder, spelling]) => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await builtIn(builtFolder));
    const args = { processName: blink.exe, debugger: debuggerOption, sourceFileMap: { [spelling]: sources } };
    const editor = await Editor.attach(sandbox, args, [
      { ...blink.at('first'), logMessage: 'hello' },
      blink.at('print'),
    ]);
    sandbox.start(blink.exe);

    expect(await editor.stop()).toMatchObject({ reason: 'entry', ...blink.at('entry') });
    const stop = await editor.go();
    expect(stop).toMatchObject({ reason: 'breakpoint', ...blink.at('print') });
    expect(stop.frames[0].source.name).toBe('Program.cs');
    expect(editor.reports('trace')).toMatchObject([blink.at('first')]);
    expect(JSON.stringify(editor.messages.all)).not.toContain(JSON.stringify(builtFolder).slice(1, -1));
  });

  test("is worked out from a file's checksum, for a library too, whatever its line endings", async () => {
    const sandbox = useSandbox();
    const tour = sandbox.stage(await buildTour({ PathMap: `${path.dirname(sources)}=./` }));
    const [program, prices] = ['Tour/Program.cs', 'TourLibrary/Prices.cs'];
    const textOf = (file: string) => readFileSync(path.join(sources, '..', file), 'utf8');
    writeFiles(sandbox, { [program]: textOf(program), [prices]: textOf(prices).replaceAll('\n', '\r\n') });
    const { line } = tour.at('gross', `../${prices}`);
    const flags = ['--wait', tour.exe, '--debugger', debuggerOption, '--break', `${prices}:${line}`];

    const { events } = await runHeadless(sandbox, [...flags, '--', tour.exe]);
    expect(events('stopped')[1].frames).toMatchObject([
      { file: path.join(sandbox.folder, prices), line },
      { file: path.join(sandbox.folder, program) },
    ]);
    expect(events('notice')).toMatchObject([{ code: 'source-mapped', file: path.join(sandbox.folder, prices) }]);
  });

  test('may lead to the folder of an editor on Windows', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const args = { processName: blink.exe, debugger: debuggerOption, sourceFileMap: { [sources]: 'C:\\app' } };
    const { line } = blink.at('print');
    const editor = await Editor.attach(sandbox, args, [{ file: 'c:\\app\\Program.cs', line }]);
    sandbox.start(blink.exe);
    await editor.stop();
    expect(await editor.go()).toMatchObject({ reason: 'breakpoint', file: 'C:\\app\\Program.cs', line });
  });

  test('is suggested when a breakpoint stays unbound and the symbols have another version of its file', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await builtIn('/_/src'));
    writeFiles(sandbox, { 'Program.cs': `${readFileSync(blink.source(), 'utf8')}// Edited.` });
    const [file, { line }] = [path.join(sandbox.folder, 'Program.cs'), blink.at('print')];
    const flags = ['--wait', blink.exe, '--debugger', debuggerOption, '--break', `${file}:${line}`];

    const unmapped = await runHeadless(sandbox, [...flags, '--', blink.exe]);
    expect(unmapped.events('stopped')).toHaveLength(1);
    expect(unmapped.events('notice')).toMatchObject([
      { code: 'source-map-needed', message: expect.stringContaining(`{"/_/src":"${sandbox.folder}"}`) },
      { code: 'breakpoint-unbound' },
    ]);

    const mapped = await runHeadless(sandbox, [...flags, '--source-map', `/_/src=${sandbox.folder}`, '--', blink.exe]);
    expect(mapped.events('stopped')[1].frames[0]).toMatchObject({ file, line });
    expect(mapped.events('notice')).toEqual([]);
  });
});

describe('source paths', () => {
  const map = { '/build': '/home/app', '/build/lib': 'vendor', 'D:\\a\\': '/home/win' };
  const paths = new SourcePaths(map, '/home', new SymbolIndex(localFiles));

  test.for([
    ['/build/A.cs', '/home/app/A.cs'],
    ['/build/lib/B.cs', '/home/vendor/B.cs'],
    ['/builder/C.cs', '/builder/C.cs'],
    ['D:\\a\\x y\\É.cs', '/home/win/x y/É.cs'],
  ])('%s is %s here, and back', ([built, local]) => {
    expect([paths.toLocal(built), paths.toBuilt(local)]).toEqual([local, built]);
  });

  test('a map is worked out only for the one file that fits best, and never for a file that is here itself', () => {
    const local = path.join(sources, 'Program.cs');
    const checksum = createHash('sha1').update(readFileSync(local)).digest();
    const builtAs = (...documents: string[]) => {
      const symbols: any = { documentsNamed: () => documents, checksumsOf: () => [checksum] };
      return new SourcePaths({}, '/', symbols).toBuilt(local);
    };
    expect(builtAs('/_/Other/Program.cs', 'D:\\ci\\Blink\\Program.cs')).toBe('D:\\ci\\Blink\\Program.cs');
    expect(builtAs('/_/A/Program.cs', '/_/B/Program.cs')).toBe(local);
    expect(builtAs(path.join(sources, '../Tour/Program.cs'))).toBe(local);
  });

  test('every source in a message is translated, and nothing else', () => {
    const body = (folder: string) => ({
      sources: [{ path: `${folder}/A.cs`, sources: [{ path: `${folder}/B.cs` }] }],
      scopes: [{ source: { path: `${folder}/C.cs` } }, null],
      module: { path: '/build/A.dll' },
    });
    expect(paths.translate(body('/build'), 'toLocal')).toEqual(body('/home/app'));
  });

  test('the suggested mapping leaves out the folders that both paths share', () => {
    expect(mappingBetween('C:\\ci\\src\\App\\A.cs', '/home/me/repo/src/App/A.cs')).toEqual({
      'C:\\ci': '/home/me/repo',
    });
  });
});
