// Our reader of assemblies and PDBs, against the runtime's own.
import { readdirSync, realpathSync, renameSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { findDotnet } from '../../adapter/support/find-executable.js';
import { builtFile } from '../../adapter/support/places.js';
import { hasSymbols, localFiles } from '../../adapter/symbols/files.js';
import { readSymbols } from '../../adapter/symbols/symbols.js';
import { buildFixture } from '../support/fixtures.js';
import { writeFiles } from '../support/projects.js';
import { buildBlink, buildTour } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';

const form = (project: string, Form: string) => buildFixture(project, { properties: { Form } });

test.for<[string, () => Promise<{ dll: string }>]>([
  ['C#, with iterators, lambdas and awaits', () => buildFixture('Debuggee')],
  ['the same, optimised', () => buildFixture('Debuggee', { properties: { Configuration: 'Release' } })],
  ['an async Main', () => form('EntryForms', 'AsyncMain')],
  ['Visual Basic', () => form('EntryBasic', 'Program')],
  ['a library', async () => ({ dll: path.join((await buildTour()).folder, 'TourLibrary.dll') })],
  ['embedded symbols', () => buildBlink({ DebugType: 'embedded' })],
  ['the built-in debugger', async () => ({ dll: builtFile('debugger/attach-proxy-debugger.dll') })],
])('%s', async ([, build]) => {
  expect(await compare([(await build()).dll])).toBe(1);
});

test('F#', { tags: ['slow'] }, async () => {
  expect(await compare([(await form('EntryFSharp', 'Explicit')).dll])).toBe(1);
});

test('an assembly that was renamed, whose PDB was not', async () => {
  const { dll, folder } = useSandbox().stage(await buildBlink());
  renameSync(dll, path.join(folder, 'Other.dll'));
  expect(await compare([path.join(folder, 'Other.dll')])).toBe(1);
});

test("the SDK's own assemblies, of which the test platform's have symbols and most have none", async () => {
  const version = (await execa('dotnet', ['--version'])).stdout;
  const sdk = path.join(realpathSync(findDotnet()), '../sdk', version);
  const files = readdirSync(sdk).flatMap((name) => (name.endsWith('.dll') ? path.join(sdk, name) : []));
  const withSymbols = await compare(files);
  expect([withSymbols > 0, withSymbols < files.length]).toEqual([true, true]);
});

test('what is no assembly has no symbols', () => {
  const sandbox = useSandbox();
  writeFiles(sandbox, { 'Empty.dll': '', 'Text.dll': 'MZ'.repeat(500), 'Folder.dll/file': '' });
  for (const name of ['Empty.dll', 'Text.dll', 'Folder.dll', 'Gone.dll']) {
    expect(hasSymbols(path.join(sandbox.folder, name)), name).toBe(false);
  }
});

/** Gives how many of them have symbols. */
async function compare(files: string[]) {
  const { stdout } = await execa((await buildFixture('SymbolDump')).exe, files, { lines: true });
  expect(stdout).toHaveLength(files.length);
  for (const [index, file] of files.entries()) {
    const expected = JSON.parse(stdout[index]);
    expect(hasSymbols(file), file).toBe(expected !== null);
    if (!expected) continue;
    const symbols = readSymbols(file, await localFiles.fetch(file));
    if (typeof symbols === 'string') throw new Error(symbols);
    const { assembly, pdb } = symbols;
    const { methods, ...rest } = expected;
    const { entryMethod, isOptimized } = assembly;
    expect({ entryMethod, isOptimized, documents: pdb.documents }, file).toEqual(rest);

    const rows: number[] = methods.map((_: unknown, at: number) => at + 1);
    const kickoffs = new Map(rows.map((row) => [pdb.moveNextOf(row), row]));
    const actual = rows.map((row) => ({
      code: assembly.code(row).toString('base64'),
      points: pdb.pointsOf(row).map(({ file, line, column }) => `${pdb.documents.indexOf(file) + 1}:${line}:${column}`),
      kickoff: kickoffs.get(row) ?? 0,
    }));
    expect(actual, file).toEqual(methods);
  }
  return stdout.filter((line) => line !== 'null').length;
}
