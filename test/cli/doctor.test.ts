import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { startCli } from '../support/cli.js';
import { describeEachDebugger } from '../support/peers.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';

async function examine(sandbox: Sandbox, choice: string, env: NodeJS.ProcessEnv = {}) {
  const { exitCode, stdout } = await startCli(sandbox, ['doctor', '--json', '--debugger', choice], { env }).ended;
  const { ok, checks } = JSON.parse(stdout);
  const failed = checks
    .filter(({ status }: any) => status !== 'ok')
    .map(({ name, detail }: any) => `${name}: ${detail}`);
  return { exitCode, ok, names: checks.map(({ name }: any) => name), failed };
}

describeEachDebugger('doctor', (debuggerOption, name) => {
  test('catches its program by the gate and by the hook', async () => {
    expect(await examine(useSandbox(), debuggerOption)).toEqual({
      exitCode: 0,
      ok: true,
      names: ['home', 'dotnet', name, `${name}, gate`, `${name}, hook`],
      failed: [],
    });
  });
});

test('with no flag it prints a line a check, for each debugger that it knows', async () => {
  const { exitCode, stdout } = await startCli(useSandbox(), ['doctor']).ended;

  expect(stdout).toMatch(/^ok +builtin, gate +Stopped a program on its first line[^]*^(ok|skipped) +netcoredbg /m);
  expect(stdout).toMatch(/\n\nThis machine is ready\.$/);
  expect(exitCode).toBe(0);
});

test('it finds that the gate does not hold, and points to the hook, which does', async () => {
  expect(await examine(useSandbox(), 'builtin', { ATTACH_PROXY_WATCHER: 'poll' })).toMatchObject({
    exitCode: 125,
    ok: false,
    failed: [expect.stringMatching(/^builtin, gate: The gate did not hold the program\. .*attach-proxy env/)],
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
