// What a wait says when nothing matches, and how it finds code that no project compiles.
import { expect, test } from 'vitest';
import { runHeadless } from '../support/cli.js';
import { buildBlink, buildWaiter, stageLoader, startWaiter } from '../support/programs.js';
import { library, writeBlink, writeFiles } from '../support/projects.js';
import { useSandbox } from '../support/use-sandbox.js';

test.for([
  ['false', 'The command failed with status 1 before anything loaded Quiet.'],
  [
    'true',
    'The command ended before anything loaded Quiet. Check that the step which uses that code is run, and is not skipped as up to date.',
  ],
])('after "%s", neither an unrelated project nor an unrelated process is named', async ([command, message]) => {
  const sandbox = useSandbox();
  await startWaiter(sandbox, sandbox.stage(await buildWaiter(), '.waiter').exe);
  writeBlink(sandbox, 'Unrelated/Unrelated.csproj');
  writeFiles(sandbox, { 'Quiet/Quiet.csproj': library, 'Quiet/Code.cs': 'class Code;' });

  const { events } = await runHeadless(sandbox, ['--break', 'Code.cs:1', '--', command]);

  expect(events()).toMatchObject([{ target: 'whatever loads Quiet' }, { code: 'no-match', message }]);
});

test('a program whose name is nearly right is listed', async () => {
  const sandbox = useSandbox();
  const { exe, dll } = sandbox.stage(await buildWaiter());
  await startWaiter(sandbox, exe);

  const { events } = await runHeadless(sandbox, ['--wait', 'Company.Patient.Water', '--timeout', '0.001']);

  expect(events('error')[0].message).toMatch(/\nThese \.NET programs have a similar name, and did not match:\n/);
  expect(events('error')[0].message).toContain(dll);
});

test('a file that no project compiles is found in the symbols of what the command runs or loads', async () => {
  const sandbox = useSandbox();
  const { loader, library, place } = await stageLoader(sandbox);
  const blink = sandbox.stage(await buildBlink(), 'blink');
  const command = ['sh', '-c', '"$0"; "$1" "$2" </dev/null', blink.exe, loader.exe, library.dll];

  const { events } = await runHeadless(sandbox, ['--break', `Scores.cs:${place.line}`, '--', ...command]);

  expect(events().slice(0, 4)).toMatchObject([
    { code: 'unowned-file', message: expect.stringMatching(/^No project here compiles Scores\.cs, so .* symbols/) },
    { event: 'waiting', target: 'whatever loads the code of Scores.cs' },
    { event: 'attached', assembly: 'Loaded', hold: 'hook' },
    { event: 'stopped', frames: { 0: place } },
  ]);
});

test('a file name that is nearly right gets the right one suggested', async () => {
  const sandbox = useSandbox();
  writeFiles(sandbox, { 'Quiet/Quiet.csproj': library, 'Quiet/Parser.cs': 'class Parser;' });

  const { events } = await runHeadless(sandbox, ['--break', 'Parsr.cs:1', '--', 'true']);

  expect(events('notice')[0].message).toBe('There is no file named Parsr.cs in this folder. Did you mean Parser.cs?');
  expect(events('error')[0].message).toContain('Check the name of the file.');
});

test('with no command, a file that no project compiles is named at the start', async () => {
  const sandbox = useSandbox();
  writeFiles(sandbox, { 'Lone.csproj': library, 'build.cake': 'Information("Hello");' });

  const { events } = await runHeadless(sandbox, ['--break', 'build.cake:1', '--timeout', '0.001']);

  expect(events()[0]).toMatchObject({ code: 'unowned-file', message: expect.stringContaining('"-- COMMAND"') });
});
