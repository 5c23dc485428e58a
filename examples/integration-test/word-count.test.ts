import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { startSession } from 'attach-proxy';
import { afterAll, beforeAll, expect, test } from 'vitest';

// A copy of its own lets this test run beside others that start the same tool.
const folder = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'word-count-')));
const pipeline = path.join(folder, 'msbuild-tool');

beforeAll(() => {
  for (const name of ['Directory.Build.props', 'msbuild-tool']) {
    const filter = (file: string) => !['bin', 'obj'].includes(path.basename(file));
    cpSync(new URL(`../${name}`, import.meta.url), path.join(folder, name), { recursive: true, filter });
  }
  execFileSync('dotnet', ['build', 'Wrapper', '--disable-build-servers'], { cwd: pipeline });
});

afterAll(() => rmSync(folder, { recursive: true }));

test('WordCount counts nine words in the middle of the build', async () => {
  await using session = await startSession({
    cwd: pipeline,
    processName: 'Wrapper/bin/WordCount',
    command: ['dotnet', 'msbuild', 'pipeline.proj', '-nodeReuse:false'],
    breakpoints: [{ file: 'WordCount/Program.cs', line: 4 }],
  });

  expect(await session.nextStop()).toMatchObject({ reason: 'entry', frames: [{ line: 1 }] });
  await session.continue();

  expect(await session.nextStop()).toMatchObject({ reason: 'breakpoint', locals: { count: '9' } });
  expect(await session.evaluate('words.Length == count')).toBe('true');
  await session.continue();

  expect(await session.ended).toEqual({ commandExitCode: 0 });
});
