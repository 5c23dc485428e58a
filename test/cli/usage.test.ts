import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { runHeadless, startCli } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { useSandbox } from '../support/use-sandbox.js';
import { Terminal } from '../terminal/terminal.js';

const needsTarget =
  'needs a target, but got none. Add -- COMMAND, --break FILE:LINE, --wait NAME, --assembly NAME, --pid ID, --project, --container NAME or --agent.';

test.for([
  ['--wait', '--wait must be a program name such as "MyApp", but got nothing.'],
  ['--wait --all', '--wait must be a program name such as "MyApp", but got "--all".'],
  ['--wait A --wait B', '--wait must be given once, but got "A" and "B".'],
  ['--pid 12x', '--pid must be a process id such as 1234, but got "12x".'],
  ['--wait A --timeout soon', '--timeout must be a positive number of seconds, up to 2000000, but got "soon".'],
  ['--wait A --break-on-attach no', '--break-on-attach must be "first", "always" or "never", but got "no".'],
  ['--wait A --break A.cs:0', '--break must be FILE:LINE, such as Program.cs:7, but got "A.cs:0".'],
  [
    '--wait A --trace A.cs:1',
    '--trace must be FILE:LINE=MESSAGE, such as "Program.cs:7=total is {total}", but got "A.cs:1".',
  ],
  ['--wait A --source-map /src', '--source-map must be BUILT=LOCAL, such as /src=/home/me/app, but got "/src".'],
  ['--wait A --', '-- must be followed by a command, such as -- dotnet test, but got nothing.'],
  ['--port 65536', '--port must be a port from 0 to 65535, but got "65536".'],
  ['--ws 0 --allow-origin *', '--allow-origin must be an origin such as https://editor.example.com, but got "*".'],
  ['--port 0 --allow-origin http://a', '--allow-origin needs --ws. Add it, or leave it out.'],
  ['--port 0 --break A.cs:1', '--break and --port cannot be used together. Leave one of them out.'],
  ['--wait A --all --listen 0', '--listen and --all cannot be used together. Leave one of them out.'],
  ['--break-on-throw', `--break-on-throw ${needsTarget}`],
  ['--listen 0', `--listen ${needsTarget}`],
  ['--wiat A', 'There is no flag --wiat. Did you mean --wait?'],
  ['docter', 'Expected a flag or a command, but got "docter". Did you mean "doctor"?'],
  [
    'MyApp',
    'Expected a flag or a command, but got "MyApp". A program to wait for goes after --wait, and a command to run after --.',
  ],
  ['--all ps', '--all cannot go before "ps".'],
  ['uninstall netcoredbg', "Too many arguments for 'uninstall'. Expected 0 arguments but got 1."],
  ['env --shell csh', '--shell must be sh, fish, pwsh or cmd, but got "csh".'],
  ['install vsdbg', 'install must be followed by netcoredbg, but got "vsdbg".'],
])('"%s" is refused with status 2 and the reason', async ([line, message]) => {
  const { exitCode, stdout, stderr } = await startCli(useSandbox(), line!.split(' ')).ended;

  expect({ exitCode, stdout, message: stderr.split('\n')[0] }).toEqual({ exitCode: 2, stdout: '', message });
});

test('with --json a usage error is an event', async () => {
  const { exitCode, events } = await runHeadless(useSandbox(), []);

  expect(events()).toEqual([{ event: 'error', code: 'usage', message: `--json ${needsTarget}` }]);
  expect(exitCode).toBe(2);
});

test('what follows -- is never taken for a flag, and reaches the command untouched', async () => {
  const sandbox = useSandbox();
  const words = ['--json', '--', '--help', '$HOME; *', ''];

  const { stdout } = await startCli(sandbox, ['--wait', sandbox.token, '--', 'printf', '[%s]', ...words]).ended;

  expect(stdout).toBe(words.map((word) => `[${word}]`).join(''));
});

test('--help starts with examples, and a terminal gets it when there are no arguments', async () => {
  const sandbox = useSandbox();

  const { exitCode, stdout } = await startCli(sandbox, ['--help']).ended;
  const onTerminal = await new Terminal(sandbox, []).ended;

  const start = /^.+\n\nExamples:\n {2}attach-proxy --wait MyApp\n/;
  expect({ exitCode, stdout }).toEqual({ exitCode: 0, stdout: expect.stringMatching(start) });
  expect(onTerminal).toEqual({ exitCode: 0, screen: expect.stringMatching(start) });
});

test('--version prints the version', async () => {
  expect(await startCli(useSandbox(), ['--version']).ended).toMatchObject({ exitCode: 0, stdout: manifest.version });
});

test("flags without a target are an editor's defaults, but an error on a terminal", async () => {
  const sandbox = useSandbox();
  const editor = new Editor(startCli(sandbox, ['--timeout', '0.1'], { raw: true }));

  await editor.configure({ processName: sandbox.token });

  expect((await editor.report('error')).message).toContain('Timed out after 0.1 s');
  expect(await new Terminal(sandbox, ['--timeout', '1']).ended).toEqual({
    exitCode: 2,
    screen: `--timeout ${needsTarget}`,
  });
});
