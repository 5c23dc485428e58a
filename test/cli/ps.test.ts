import { existsSync } from 'node:fs';
import os from 'node:os';
import { beforeAll, expect, test } from 'vitest';
import { buildCalls } from '../agent/rig.js';
import { startCli } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import type { Fixture } from '../support/fixtures.js';
import { buildWaiter } from '../support/programs.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';

let waiter: Fixture;
let caller: Fixture;
beforeAll(async () => void ([waiter, caller] = [await buildWaiter(), await buildCalls()]));

async function list(sandbox: Sandbox) {
  const { lines, ended } = startCli(sandbox, ['ps', '--json']);
  expect((await ended).exitCode).toBe(0);
  return lines.all.map((line) => JSON.parse(line));
}

test('it lists .NET processes by the name that --wait matches, and no others', async () => {
  const sandbox = useSandbox();
  const { exe, dll } = sandbox.stage(waiter);
  const targets = [sandbox.start(exe, ['\x1b[2J\nx']), sandbox.start('dotnet', [dll])];
  const bystander = sandbox.start('tail', ['-f', dll], { raw: true });
  for (const { lines } of targets) await lines.next((line) => line === 'ready');

  const rows = await list(sandbox);
  const { stdout } = await startCli(sandbox, ['ps']).ended;

  const { username: owner } = os.userInfo();
  const name = 'Company.Patient.Waiter';
  const runtime = expect.stringMatching(/^\d+\.\d+\.\d+/);
  for (const { pid } of targets) {
    expect(rows.find((row) => row.pid === pid)).toMatchObject({ name, owner, runtime, held: false, program: dll });
    expect(stdout).toMatch(new RegExp(`^${pid} +${name} +${owner} +\\d\\S+ +running +\\S`, 'm'));
  }
  expect(rows.map(({ pid }) => pid)).not.toContain(bystander.pid);
  expect(stdout).toMatch(/^PID +NAME +OWNER +RUNTIME +STATE +COMMAND\n/);
  expect(stdout).toContain(`${exe} \\u001b[2J\\nx`);
  expect(existsSync(sandbox.home)).toBe(false);
});

test('it tells a held process from a debugged one, and leaves out the built-in debugger', async () => {
  const sandbox = useSandbox();
  const target = sandbox.start(sandbox.stage(caller).exe, ['longest']);
  await target.errorLines.next((line) => line.includes('waiting for a debugger'));

  const before = await list(sandbox);
  await (await Editor.attach(sandbox, { processId: target.pid })).stop();
  const after = await list(sandbox);

  expect(before.find(({ pid }) => pid === target.pid)).toMatchObject({ held: true, hold: 'agent', debugged: false });
  expect(after.find(({ pid }) => pid === target.pid)).toMatchObject({ held: false, hold: 'none', debugged: true });
  expect(after.map(({ name }) => name)).not.toContain('attach-proxy-debugger');
});
