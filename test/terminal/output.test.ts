import { beforeAll, expect, test } from 'vitest';
import { debugBuild } from '../debugger/rig.js';
import { runHeadless, startCli, startHeadless } from '../support/cli.js';
import type { Fixture } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';
import { Terminal } from './terminal.js';

let blink: Fixture;
beforeAll(async () => void (blink = await buildBlink()));

test('without a terminal, stops go to stdout and news to stderr, and the target goes on', async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(blink);
  const { file, line } = blink.at('print');
  const flags = ['--wait', exe, '--break-on-attach', 'never', '--break', `${file}:${line}`];

  const { exitCode, stdout, stderr } = await startCli(sandbox, [...flags, '--', exe]).ended;

  const [, pid] = /\(pid (\d+),/.exec(stderr)!;
  expect(stdout.split('\n')).toEqual([
    `Stopped (breakpoint) in pid ${pid}`,
    `  ${line} |         Console.WriteLine($"blink {answer}"); // @print`,
    `  at Program.Main() in ${file}:${line}`,
    '  args = {string[0]}',
    '  answer = 42',
    'blink 42',
  ]);
  expect(stderr.split('\n')).toEqual([
    `Waiting for ${exe}… (race-free)`,
    `Attached to Blink.dll (pid ${pid}, held at start-up) with the built-in debugger.`,
    `Process ${pid} exited with code 7.`,
  ]);
  expect(exitCode).toBe(7);
});

test("with --json, stdout has only events, and the command's output goes to stderr", async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(blink);
  const trace = `Program.cs:${blink.at('print').line}=it is {answer}`;

  const { events, stderr } = await runHeadless(sandbox, ['--wait', exe, '--trace', trace, '--', exe]);

  expect(events()).toMatchObject([
    { event: 'waiting', target: exe, raceFree: true, note: 'race-free' },
    { event: 'attached', program: `${exe}.dll`, debugger: 'builtin' },
    { event: 'stopped', reason: 'entry', frames: [blink.at('entry')], locals: { answer: '0' } },
    { event: 'trace', ...blink.at('print'), message: 'it is 42' },
    { event: 'exited', exitCode: 7 },
  ]);
  expect(stderr).toBe('blink 42');
});

describeEachDebugger('a breakpoint of the flags', (debuggerOption) => {
  test('is named at the end if it was never bound', async () => {
    const sandbox = useSandbox();
    const { exe } = sandbox.stage(blink);
    const places = ['Progam.cs:5', 'Program.cs:5', 'Program.cs:500'].flatMap((place) => ['--break', place]);

    const { events } = await runHeadless(sandbox, ['--wait', exe, '--debugger', debuggerOption, ...places, '--', exe]);

    expect(events('notice').map(({ message }) => /at (.*) was never bound/.exec(message)?.[1])).toEqual([
      'Progam.cs:5',
      'Program.cs:500',
    ]);
  });
});

test('--json opens no prompt, even on a terminal', async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(blink);

  const { exitCode, screen } = await new Terminal(sandbox, ['--json', '--wait', exe, '--', exe]).ended;

  expect(screen).toContain('{"event":"stopped"');
  expect(exitCode).toBe(7);
});

test.for([
  [124, 'timeout', ['--timeout', '0.1']],
  [125, 'no-match', ['--', 'true']],
  [125, 'debugger-missing', ['--debugger', './none']],
  [127, 'command-not-found', ['--', './none']],
] as const)('the status is %i after the error %s', async ([status, code, args]) => {
  const sandbox = useSandbox();

  const { exitCode, events } = await runHeadless(sandbox, ['--wait', sandbox.token, ...args]);

  expect(events('error')).toMatchObject([{ code }]);
  expect(exitCode).toBe(status);
});

test.for([
  [129, 'SIGHUP'],
  [130, 'SIGINT'],
  [143, 'SIGTERM'],
] as const)('the status is %i after %s', async ([status, signal]) => {
  const sandbox = useSandbox();
  const proxy = startHeadless(sandbox, ['--wait', sandbox.token]);
  await proxy.next('waiting');

  proxy.child.kill(signal);

  expect((await proxy.ended).exitCode).toBe(status);
});

describeEachDebugger('what the target sends to its debugger', (debuggerOption) => {
  test.for([
    [[], 'The program is sending text to its debugger. Add --debug-output to see it.'],
    [['--debug-output'], 'for the debugger'],
  ] as const)('is printed only on request: %j', async ([flags, line]) => {
    const sandbox = useSandbox();
    const { exe } = sandbox.stage(await debugBuild());

    const args = ['--wait', exe, '--debugger', debuggerOption, ...flags, '--', exe, 'break'];
    const { stderr } = await startCli(sandbox, args).ended;

    expect(stderr.split('\n').filter((each) => /its debugger|for the debugger/.test(each))).toEqual([line]);
  });
});
