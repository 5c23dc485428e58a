// @module-tag slow
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import path from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { builtinDebugger } from '../../adapter/debuggers/builtin.js';
import type { Fixture } from '../support/fixtures.js';
import { debuggersOf } from '../support/leftovers.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink, buildWaiter } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';
import { keys, Terminal } from './terminal.js';

let blink: Fixture;
let waiter: Fixture;
beforeAll(async () => void ([blink, waiter] = [await buildBlink(), await buildWaiter()]));

/** Waits on a terminal, and then starts the program elsewhere. */
async function caught(fixture: Fixture, flags: string[] = [], sandbox = useSandbox()) {
  const { exe } = sandbox.stage(fixture);
  const terminal = new Terminal(sandbox, ['--wait', exe, ...flags]);
  await terminal.shows(/Waiting for/);
  const start = () => sandbox.start(exe);
  const target = start();
  await terminal.prompt();
  return { terminal, target, start };
}

/** With `--all`: one target is at the prompt, and the debugger of a second does not start until `goOn`. */
async function caughtWithOneStarting() {
  const sandbox = useSandbox();
  const slow = path.join(sandbox.folder, 'slow-debugger');
  const { command, args } = builtinDebugger([]);
  const script = `#!/bin/sh\nmkdir "$0.first" || read -r _ < "$0.pipe"\nexec "${command}" "${args[0]}"\n`;
  writeFileSync(slow, script, { mode: 0o755 });
  execFileSync('mkfifo', [`${slow}.pipe`]);
  const { terminal, target, start } = await caught(blink, ['--all', '--debugger', slow], sandbox);
  const starting = start();
  const pipe = await open(`${slow}.pipe`, 'w');
  onTestFinished(() => pipe.close());
  return { sandbox, terminal, target, starting, goOn: () => pipe.close() };
}

test('the wait is one line that counts the time, and Ctrl-C ends it with status 130', async () => {
  const sandbox = useSandbox();
  const terminal = new Terminal(sandbox, ['--wait', sandbox.token]);

  await terminal.shows(/0:0[1-9]/);
  expect(terminal.screen()).toMatch(
    new RegExp(`^May miss the first lines: its folder is not known[^]*\\nWaiting for ${sandbox.token}… 0:\\d\\d$`),
  );
  terminal.type(keys.ctrlC);

  expect(await terminal.ended).toEqual({ exitCode: 130, screen: expect.stringMatching(/^May miss [^]*COMMAND"\.$/) });
});

test('a timeout takes the place of the waiting line', async () => {
  const sandbox = useSandbox();

  const { exitCode, screen } = await new Terminal(sandbox, ['--wait', sandbox.token, '--timeout', '0.2']).ended;

  expect(screen).toMatch(/^May miss .*\nTimed out after 0\.2 s/);
  expect(exitCode).toBe(124);
});

describeEachDebugger('a running target', (debuggerOption) => {
  const flags = ['--debugger', debuggerOption];

  test('is paused by Ctrl-C, and let go by the next', async () => {
    const { terminal, target } = await caught(waiter, flags);
    terminal.type('c\r');
    await target.lines.next((line) => line === 'ready');

    const row = terminal.row + 1;
    terminal.type(keys.ctrlC);
    expect(await terminal.prompt(row)).toMatch(/Stopped \(pause\) in .*Program\.cs:[23]$/m);
    terminal.type(keys.ctrlC);

    expect((await terminal.ended).exitCode).toBe(0);
    target.child.stdin.end('still here\n');
    expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'ready\necho still here' });
  });

  test('that is killed at the prompt ends the prompt', async () => {
    const { terminal, target } = await caught(waiter, flags);

    target.child.kill('SIGKILL');

    const { exitCode, screen } = await terminal.ended;
    expect(screen.split('\n').at(-1)).toBe(`Process ${target.pid} exited.`);
    expect(exitCode).toBe(0);
  });

  test('goes on when the terminal is closed at the prompt', async () => {
    const { terminal, target } = await caught(blink, flags);

    terminal.hangUp();

    expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
  });
});

test('what is typed while the command runs is for the command', async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(waiter);
  const terminal = new Terminal(sandbox, ['--wait', exe, '--', exe]);
  await terminal.prompt();
  terminal.type('c\r');
  await terminal.shows(/ready$/);

  terminal.type('detach\r');
  await terminal.shows(/^echo detach$/m);
  terminal.type(keys.ctrlD);

  expect((await terminal.ended).exitCode).toBe(7);
});

test('with --reattach the waiting line comes back, and breakpoints of the prompt hold for the next run', async () => {
  const { terminal, start } = await caught(blink, ['--reattach']);
  await terminal.enter(`b ${blink.at('print').line}`);
  await terminal.enter('c');
  terminal.type('c\r');
  await terminal.shows(/exited\.\nWaiting for .*… 0:\d\d$/);

  const { row } = terminal;
  start();

  expect(await terminal.prompt(row)).toMatch(/Stopped \(breakpoint\)[^]*^> \d+ \|.*@print$/m);
});

test('with --all targets take turns, and news appears above a line that is being typed', async () => {
  const { terminal, target: first, start } = await caught(blink, ['--all']);
  await terminal.enter(`b ${blink.at('print').line}`);
  terminal.type('p 1 +');
  await terminal.shows(/p 1 \+$/);

  const second = start();
  await terminal.shows(
    new RegExp(`^Attached to Blink.dll \\(pid ${second.pid}.*\\n\\(Blink ${first.pid}\\) p 1 \\+$`, 'm'),
  );
  expect(await terminal.enter(' 1')).toBe('2');

  const turns = [];
  for (let turn = 0; turn < 3; turn++) {
    const reason = /Stopped \((\w+)\)/.exec(await terminal.enter('c'))![1];
    turns.push(`${reason} ${terminal.screen(terminal.row)}`);
  }
  const expected = [`entry (Blink ${second.pid})`, ...[first, second].map(({ pid }) => `breakpoint (Blink ${pid})`)];
  expect(turns.sort()).toEqual(expected.sort());

  terminal.type('d\r');
  expect((await terminal.ended).exitCode).toBe(0);
  for (const target of [first, second]) expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
});

test('with --all, detaching lets go of the targets that were waiting for their turn', async () => {
  const { terminal, target, start } = await caught(blink, ['--all']);
  const others = [start(), start()];
  await terminal.shows(/(Attached to[^]*){3}/);

  terminal.type(keys.ctrlC);

  expect((await terminal.ended).exitCode).toBe(0);
  for (const each of [target, ...others]) expect(await each.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
});

test('with --all, detaching also ends a session that is still starting', async () => {
  const { sandbox, terminal, target, starting } = await caughtWithOneStarting();

  terminal.type(keys.ctrlC);

  const { exitCode, screen } = await terminal.ended;
  expect([exitCode, screen.split('\n').at(-1)]).toEqual([0, 'Detaching. The program runs on.']);
  for (const each of [target, starting]) expect(await each.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
  expect(debuggersOf(sandbox)).toEqual([]);
});

test('with --all, a new breakpoint also reaches a session that is still starting', async () => {
  const { terminal, target, starting, goOn } = await caughtWithOneStarting();
  await terminal.enter(`b ${blink.at('print').line}`);
  await terminal.enter('c');
  terminal.type('c\r');
  await terminal.shows(new RegExp(`Process ${target.pid} exited`));

  const { row } = terminal;
  await goOn();
  expect(await terminal.prompt(row)).toMatch(/Stopped \(entry\)/);
  terminal.type('c\r');

  const [outcome] = await terminal.shows(new RegExp(`Stopped \\(breakpoint\\)|${starting.pid} exited`), terminal.row);
  expect(outcome).toBe('Stopped (breakpoint)');
});
