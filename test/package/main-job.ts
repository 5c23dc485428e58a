import { cpSync, mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { findDotnet } from '../../adapter/support/find-executable.js';
import type { Fixture } from '../support/fixtures.js';
import type { Sandbox } from '../support/sandbox.js';

/** Has an installed attach-proxy wait for a program that something else starts, and then break in one that it starts. */
export async function expectMainJob(sandbox: Sandbox, command: string[], blink: Fixture, env: NodeJS.ProcessEnv) {
  const start = (...args: string[]) => sandbox.start(command[0], [...command.slice(1), '--json', ...args], { env });
  const { lines, ended } = start('--wait', blink.exe);
  await lines.next((line) => line.includes('"waiting"'));
  const target = sandbox.start(blink.exe, [], { env });

  expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
  expect((await ended).exitCode).toBe(0);
  expect(lines.all.map((line) => JSON.parse(line))).toMatchObject([
    { event: 'waiting' },
    { event: 'attached', hold: 'gate', debugger: 'builtin' },
    { event: 'stopped', reason: 'entry', frames: [blink.at('entry')] },
    { event: 'exited' },
  ]);

  const { file, line } = blink.at('print');
  const withCommand = start('--wait', blink.exe, '--break', `${file}:${line}`, '--', blink.exe);
  expect((await withCommand.ended).exitCode).toBe(7);
  expect(withCommand.lines.all.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ reason: 'breakpoint', frames: [expect.objectContaining({ file, line })] }),
  );
}

/** An environment whose PATH is one folder, which has a .NET runtime and nothing else. */
export function onlyRuntime({ folder }: Sandbox): NodeJS.ProcessEnv {
  const root = path.join(folder, 'runtime');
  const dotnet = realpathSync(findDotnet());
  mkdirSync(root);
  cpSync(dotnet, path.join(root, 'dotnet'));
  cpSync(path.join(dotnet, '../host'), path.join(root, 'host'), { recursive: true });
  symlinkSync(path.join(dotnet, '../shared'), path.join(root, 'shared'));
  return { PATH: root, DOTNET_ROOT: root, ATTACH_PROXY_DEBUGGER: undefined };
}
