// The start-up link as macOS, musl and Windows have it: it switches the hook on.
// @module-tag slow
import { cpSync, existsSync, lstatSync, readdirSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { findDotnet } from '../../adapter/support/find-executable.js';
import { attempt } from '../../protocol/errors.js';
import { runHeadless, startCli, startHeadless } from '../support/cli.js';
import { processesOf, until } from '../support/leftovers.js';
import { freeze, linkOf } from '../support/links.js';
import { buildBlink, buildWaiter, startWaiter, ranNormally } from '../support/programs.js';
import { writeFiles } from '../support/projects.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';
import { noVariables, startWaiting, switchHooksOff, useSandboxWithLinks } from './rig.js';

test('a program that gave up on a frozen proxy is reported', async () => {
  const sandbox = useSandboxWithLinks('symbolic');
  const blink = sandbox.stage(await buildBlink());
  const proxy = await startWaiting(sandbox, blink.exe);
  await freeze(proxy);

  const target = sandbox.start(blink.exe, [], noVariables);
  expect(await target.ended).toMatchObject(ranNormally);
  proxy.child.kill('SIGCONT');

  expect(await proxy.next('notice')).toMatchObject({
    code: 'not-held',
    message: expect.stringContaining(`Process ${target.pid} waited`),
  });
});

describe.for(['symbolic', 'plain'])('a %s link', (form) => {
  test('stops a program that has none of our variables, and is gone afterwards', async () => {
    const sandbox = useSandboxWithLinks(form);
    const blink = sandbox.stage(await buildBlink());
    const files = readdirSync(blink.folder);
    const proxy = await startWaiting(sandbox, blink.exe);
    expect([proxy.waiting.raceFree, lstatSync(linkOf(blink)).isFile()]).toEqual([true, form === 'plain']);

    expect(await sandbox.start(blink.exe, [], noVariables).ended).toMatchObject(ranNormally);

    await proxy.ended;
    expect(proxy.events().slice(1)).toMatchObject([
      { event: 'attached', hold: 'hook' },
      { event: 'stopped', reason: 'entry', frames: [blink.at('entry')] },
      { event: 'exited' },
    ]);
    expect([readdirSync(blink.folder), readdirSync(`${sandbox.home}/links`)]).toEqual([files, []]);
  });

  test('serves a second proxy too', async () => {
    const sandbox = useSandboxWithLinks(form);
    const blink = sandbox.stage(await buildBlink());
    await startWaiting(sandbox, blink.exe, '--match-args', 'first');
    const second = await startWaiting(sandbox, blink.exe, '--match-args', 'second');

    sandbox.start(blink.exe, ['second'], noVariables);

    expect([second.waiting.raceFree, (await second.next('stopped')).reason]).toEqual([true, 'entry']);
  });

  test('that a killed proxy has left, or a copy of it, is removed by the next run', async () => {
    const sandbox = useSandboxWithLinks(form);
    const blink = sandbox.stage(await buildBlink());
    const proxy = await startWaiting(sandbox, blink.exe);
    cpSync(blink.folder, `${sandbox.folder}/copy`, { recursive: true, dereference: true });
    // As in a power cut, no process may outlive another and tidy up. The proxy's `ps` may have ended already.
    await freeze(proxy);
    for (const { pid } of processesOf(sandbox)) if (pid !== proxy.pid) attempt(() => process.kill(pid, 'SIGKILL'));
    proxy.child.kill('SIGKILL');
    await proxy.ended;

    for (const exe of [blink.exe, `${sandbox.folder}/copy/Blink`]) {
      expect(existsSync(linkOf({ ...blink, exe }))).toBe(true);
      expect(await sandbox.start(exe, [], noVariables).ended).toMatchObject(ranNormally);
      expect(existsSync(linkOf({ ...blink, exe }))).toBe(false);
    }
  });

  test('does not keep another user from running the program', { tags: ['root'] }, async () => {
    const sandbox = useSandboxWithLinks(form);
    const blink = sandbox.stage(await buildBlink());
    await sandbox.start('chmod', ['755', sandbox.folder]).ended;
    await startWaiting(sandbox, blink.exe);

    const run = sandbox.start('setpriv', ['--reuid=65534', '--regid=65534', '--clear-groups', blink.exe]);

    expect(await run.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
  });
});

test('a plain link does not outlive a proxy whose whole group is killed', async () => {
  const sandbox = useSandboxWithLinks('plain');
  const blink = sandbox.stage(await buildBlink());
  const proxy = await startWaiting(sandbox, blink.exe);

  process.kill(-proxy.pid, 'SIGKILL');

  await until('all has ended', () => processesOf(sandbox).length === 0);
  expect([existsSync(linkOf(blink)), readdirSync(`${sandbox.home}/links`)]).toEqual([false, []]);
});

test('a process table that fails is told of, and leaves the link working', async () => {
  const sandbox = useSandboxWithLinks('symbolic');
  const blink = sandbox.stage(await buildBlink());
  // There is no `ps` on this PATH.
  const env = { PATH: '', DOTNET_ROOT: path.dirname(realpathSync(findDotnet())) };
  const proxy = startHeadless(sandbox, ['--wait', blink.exe], { env });
  await proxy.next('waiting');

  sandbox.start(blink.exe);

  expect((await proxy.next('stopped')).reason).toBe('entry');
  expect(proxy.events('notice')).toMatchObject([{ code: 'no-process-table' }]);
});

test('a publish folder gets a link only if its path is given', async () => {
  const sandbox = useSandboxWithLinks('symbolic');
  const blink = sandbox.stage(await buildBlink(), 'bin/Release/publish');

  const byName = await startWaiting(sandbox, 'Blink', '--match-args', sandbox.token);
  expect(byName.waiting).toMatchObject({
    raceFree: false,
    note: expect.stringContaining('looks like a publish folder'),
  });
  expect(existsSync(linkOf(blink))).toBe(false);

  await startWaiting(sandbox, blink.exe);
  expect(existsSync(linkOf(blink))).toBe(true);
});

test('a program that is seen long before it reaches the hook is waited for', async () => {
  const sandbox = useSandboxWithLinks('symbolic');
  const blink = sandbox.stage(await buildBlink());
  const proxy = await startWaiting(sandbox, blink.exe, '--all');
  // The host opens its trace file first of all, and a named pipe keeps it waiting.
  const env = { COREHOST_TRACE: '1', COREHOST_TRACEFILE: `${sandbox.folder}/slow` };
  await sandbox.start('mkfifo', ['slow']).ended;
  const slow = sandbox.start(blink.exe, [], { env });

  // By the time that another run is over, the watcher has seen this one.
  await sandbox.start(blink.exe).ended;
  sandbox.start('sh', ['-c', 'exec cat 0<>slow >/dev/null']);

  expect(await slow.ended).toMatchObject(ranNormally);
  expect(await proxy.lines.next((line) => line.includes(`"stopped","pid":${slow.pid},"reason":"entry"`))).toBeDefined();
  expect(proxy.events('notice')).toEqual([]);
});

describe('a program whose project has hooks switched off', () => {
  const cure = expect.stringContaining('-p:StartupHookSupport=true');

  async function stageWithHooksOff(sandbox: Sandbox) {
    const waiter = sandbox.stage(await buildWaiter());
    switchHooksOff(waiter);
    return waiter;
  }

  test('is told of before the wait, even with a command', async () => {
    const sandbox = useSandboxWithLinks('symbolic');
    const { exe } = await stageWithHooksOff(sandbox);

    const { events } = await runHeadless(sandbox, ['--wait', exe, '--', 'true']);

    expect(events().slice(0, 2)).toMatchObject([
      { event: 'notice', code: 'hooks-off', message: cure },
      { event: 'waiting', raceFree: false, note: cure },
    ]);
  });

  test("is attached with the cure, although it has the hook's variables", async () => {
    const sandbox = useSandbox();
    const { exe } = await stageWithHooksOff(sandbox);
    const env = JSON.parse((await startCli(sandbox, ['env', '--json']).ended).stdout);
    const proxy = await startWaiting(sandbox, exe, '--no-gate');

    const { pid } = await startWaiter(sandbox, exe, { env });

    expect(await proxy.next('attached')).toMatchObject({ pid, hold: 'none' });
    expect(await proxy.next('notice')).toMatchObject({ code: 'not-held', message: cure });
  });
});

test("a local tool is found by its command's name", async () => {
  const sandbox = useSandboxWithLinks('symbolic');
  const blink = sandbox.stage(await buildBlink(), '.nuget/packages/wink/1.0.0/tools/any');
  const restored = [{ Name: 'dotnet-wink', Runner: 'dotnet', PathToExecutable: blink.dll }];
  writeFiles(sandbox, { '.dotnet/toolResolverCache/1/wink': JSON.stringify(restored) });
  sandbox.env.DOTNET_CLI_HOME = sandbox.folder;
  const proxy = await startWaiting(sandbox, 'dotnet-wink', '--match-args', sandbox.token);

  sandbox.start('dotnet', [blink.dll], noVariables);

  expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry', frames: [blink.at('entry')] });
});
