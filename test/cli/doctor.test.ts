import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { builtinDebugger } from '../../adapter/debuggers/builtin.js';
import { startCli } from '../support/cli.js';
import { describeEachDebugger } from '../support/peers.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';

const holds = ['gate', 'hook', 'link', 'dev file', 'library hook', 'library lock', 'wait loop'];
const trials = [...holds, 'step', 'call', 'detach'];

async function examine(sandbox: Sandbox, choice: string, env: NodeJS.ProcessEnv = {}) {
  const { exitCode, stdout } = await startCli(sandbox, ['doctor', '--json', '--debugger', choice], { env }).ended;
  const { ok, checks } = JSON.parse(stdout);
  const failed = checks
    .filter(({ status }: any) => status !== 'ok')
    .map(({ name, detail }: any) => `${name}: ${detail}`);
  return { exitCode, ok, names: checks.map(({ name }: any) => name), failed };
}

describeEachDebugger('doctor', (debuggerOption, name) => {
  test('catches its program by each hold, and steps, calls and detaches', async () => {
    expect(await examine(useSandbox(), debuggerOption)).toEqual({
      exitCode: 0,
      ok: true,
      names: ['home', 'dotnet', name, ...trials.map((trial) => `${name}, ${trial}`)],
      failed: [],
    });
  });
});

test('with no flag it prints a line a check, for each debugger that it knows', { tags: ['slow'] }, async () => {
  const { exitCode, stdout } = await startCli(useSandbox(), ['doctor']).ended;

  expect(stdout).toMatch(/^ok +builtin, gate +Stopped a program on its first line[^]*^(ok|skipped) +netcoredbg /m);
  expect(stdout).toContain(`\nPassed with builtin: ${trials.join(', ')}\n`);
  expect(stdout).toMatch(/\n\nThis machine is ready\.$/);
  expect(exitCode).toBe(0);
});

test('it finds that the gate does not hold, and points to the hook, which does', { tags: ['slow'] }, async () => {
  expect(await examine(useSandbox(), 'builtin', { ATTACH_PROXY_WATCHER: 'poll' })).toMatchObject({
    exitCode: 125,
    ok: false,
    failed: [
      expect.stringMatching(/^builtin, gate: Linux did not hold the program as it started\. .*attach-proxy env/),
    ],
  });
});

test('it names the variable that switches diagnostics off', async () => {
  const { failed } = await examine(useSandbox(), 'builtin', { DOTNET_EnableDiagnostics: '0' });

  expect(failed.at(-1)).toMatch(/^builtin, hook: .*DOTNET_EnableDiagnostics=0.*Start it without/);
});

test('it blames a missing startup hook, and not the debugger', async () => {
  const { failed } = await examine(useSandbox(), 'builtin', { DOTNET_STARTUP_HOOKS: '/gone/Other.dll' });

  expect(failed).toEqual([expect.stringMatching(/^dotnet: .*every file in DOTNET_STARTUP_HOOKS exists/)]);
});

test('it reports a debugger that is missing or broken, and a home that cannot be used', async () => {
  const sandbox = useSandbox();
  const broken = path.join(sandbox.folder, 'broken');
  writeFileSync(broken, '#!/bin/sh\necho out of order >&2\nexit 3\n', { mode: 0o755 });

  expect((await examine(sandbox, './none')).failed).toEqual([expect.stringContaining('was not found')]);
  expect((await examine(sandbox, broken)).failed).toEqual(Array(2).fill(expect.stringContaining('out of order')));
  expect((await examine(sandbox, 'builtin', { ATTACH_PROXY_HOME: broken })).failed).toEqual([
    expect.stringMatching(/^home: .*Set ATTACH_PROXY_HOME/),
  ]);
});

test('its summary tells of the machine and of each failure, but not of the home folder or of a secret', async () => {
  const sandbox = useSandbox();
  const env = { HOME: sandbox.folder, ATTACH_PROXY_TOKEN: 'secret', DOTNET_EnableDiagnostics_IPC: '0' };

  const { stdout } = await startCli(sandbox, ['doctor', '--debugger', `${sandbox.folder}/none`], { env }).ended;

  const summary = /^For a bug report, paste this:\n\n```\n(.*)\n```$/ms.exec(stdout)![1];
  expect(summary).toMatch(/^attach-proxy \d.*, on Node \d.*\nSystem: linux .*\n\.NET runtimes: \d/);
  expect(summary.split('\n')).toEqual(
    expect.arrayContaining([
      'ATTACH_PROXY_HOME=~/home',
      'DOTNET_EnableDiagnostics_IPC=0',
      expect.stringMatching(/^Failed: ~\/none: .*was not found/),
    ]),
  );
  expect(summary).not.toMatch(new RegExp(`secret|${sandbox.token}`));
});

test('it finds a debugger that stops a program, but cannot call a method in it', { tags: ['slow'] }, async () => {
  const sandbox = useSandbox();
  const limited = path.join(sandbox.folder, 'limited');
  const script = `
    import { spawn } from 'node:child_process';
    const { stdin } = spawn('dotnet', [${JSON.stringify(builtinDebugger([]).args[0])}], { stdio: ['pipe', 1, 2] });
    process.stdin.on('data', (chunk) => stdin.write(String(chunk).replace('OwnPid', 'Absent'))).on('end', () => stdin.end());`;
  writeFileSync(`${limited}.mjs`, `#!${process.execPath}\n${script}`, { mode: 0o755 });

  expect(await examine(sandbox, `${limited}.mjs`)).toMatchObject({
    exitCode: 125,
    failed: [expect.stringMatching(/^limited, call: .*Absent/)],
  });
});
