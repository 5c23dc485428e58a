import { cpSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runHeadless, startCli, startHeadless } from '../support/cli.js';
import { until } from '../support/leftovers.js';
import { startWaiter } from '../support/programs.js';
import { catchUnrelatedRun } from './first-line.js';
import { hasLink, stageAgentCalls, stageBlink, stageWaiter, startUnrelated } from './programs.js';
import { describeUnderWine, useWine } from './rig/index.js';

describeUnderWine('each hold', () => {
  test.for([false, true])('a link stops a program that something else starts (dev file: %s)', async (hasDevFile) => {
    await catchUnrelatedRun(await useWine(), hasDevFile);
  });

  test('the output can be renamed and built anew during the wait, and the link follows', async () => {
    const wine = await useWine();
    const blink = await stageBlink(wine, 'App/bin/Debug');
    const proxy = startHeadless(wine, ['--wait', blink.exe]);
    await proxy.next('waiting');
    const script = wine.writeBatch(
      'rebuild.cmd',
      'ren App\\bin old',
      'del App\\old\\Debug\\*.dev.json',
      'xcopy /e /i /q App\\old App\\bin',
    );

    expect(await startUnrelated(wine, script).ended).toMatchObject({ exitCode: 0, stderr: '' });

    await until('it has a link again', () => hasLink(wine, blink));
    startUnrelated(wine, blink.exe);
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
  });

  test("a killed proxy's link goes with it, and the hook removes a copy", async () => {
    const wine = await useWine();
    const blink = await stageBlink(wine);
    const proxy = startHeadless(wine, ['--wait', blink.exe]);
    await proxy.next('waiting');
    const copy = wine.stage({ ...blink, folder: wine.toLinux(blink.folder), exe: 'Blink' }, 'copy');
    expect([hasLink(wine, blink), hasLink(wine, copy)]).toEqual([true, true]);

    wine.killProxies();
    await proxy.ended;

    expect(hasLink(wine, blink)).toBe(false);
    expect(await startUnrelated(wine, copy.exe).ended).toMatchObject({ exitCode: 7, stdout: 'blink 42', stderr: '' });
    expect(hasLink(wine, copy)).toBe(false);
  });

  test('the hook stops `dotnet X.dll` on its first line', async () => {
    const wine = await useWine();
    const blink = await stageBlink(wine);
    const command = ['dotnet', 'my app\\Blink.dll'];

    const { events, exitCode, stderr } = await runHeadless(wine, ['--wait', blink.exe, '--', ...command]);

    expect(events()).toMatchObject([
      { event: 'waiting' },
      { event: 'attached', hold: 'hook', program: blink.dll },
      { event: 'stopped', reason: 'entry', frames: [blink.at('entry')] },
      { event: 'exited', exitCode: 7 },
    ]);
    expect(stderr).toContain('blink 42');
    expect(exitCode).toBe(7);
  });

  test('the variables of `env` switch the hook on, and `reattach` stops each run', async () => {
    const wine = await useWine();
    const blink = await stageBlink(wine);
    const { stdout: variables } = await startCli(wine, ['env', '--shell', 'cmd']).ended;
    const batch = wine.writeBatch('twice.cmd', ...variables.split('\n'), `"${blink.exe}"`, `"${blink.exe}"`);
    const proxy = startHeadless(wine, ['--wait', blink.exe, '--no-gate', '--reattach', '--break-on-attach', 'always']);
    await proxy.next('waiting');

    expect(await wine.start('cmd', ['/c', batch]).ended).toMatchObject({ exitCode: 7, stdout: 'blink 42\nblink 42' });

    const stops = [await proxy.next('stopped'), await proxy.next('stopped')];
    expect(stops).toMatchObject(Array(2).fill({ reason: 'entry', frames: [blink.at('entry')] }));
    expect(proxy.events('notice')).toEqual([]);
  });

  test('`all` stops each program of a .cmd wrapper, whose status is the result', async () => {
    const wine = await useWine();
    const blink = await stageBlink(wine);
    wine.writeBatch('wrapper.cmd', `"${blink.exe}" %1`, `dotnet "${blink.dll}" %1`, 'exit /b 3');
    const flags = ['--wait', 'BLINK.EXE', '--match-args', wine.token, '--all'];

    const { events, exitCode } = await runHeadless(wine, [...flags, '--', '.\\wrapper', wine.token]);

    expect(events('stopped')).toMatchObject(Array(2).fill({ reason: 'entry', frames: [blink.at('entry')] }));
    expect(exitCode).toBe(3);
  });

  test('the wait loop stops in its caller', async () => {
    const wine = await useWine();
    const program = await stageAgentCalls(wine);
    const proxy = startHeadless(wine, ['--agent']);
    await proxy.next('waiting');

    const target = wine.start(program.exe, ['default']);

    expect(await proxy.next('attached')).toMatchObject({ hold: 'agent', program: program.dll });
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'pause', frames: [program.at('default'), {}] });
    expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'True' });
  });

  test('with none, `ps` lists a running program, and it is paused by its pid and by its name', async () => {
    const wine = await useWine();
    const { exe, dll, source } = await stageWaiter(wine);
    const waiter = await startWaiter(wine, exe);

    const { stdout } = await startCli(wine, ['ps', '--json']).ended;
    const rows = stdout.split('\n').map((line) => JSON.parse(line));
    const row = rows.find(({ program }) => program === dll);
    expect(row).toMatchObject({ name: 'Waiter', command: [exe], held: false, debugged: false });

    for (const flags of [
      ['--pid', String(row.pid)],
      ['--wait', exe.toUpperCase().replaceAll('\\', '/')],
    ]) {
      const proxy = startHeadless(wine, flags);
      expect(await proxy.next('attached')).toMatchObject({ pid: row.pid, hold: 'none' });
      expect((await proxy.next('stopped')).frames.at(-1)).toMatchObject({ file: source() });
      wine.killProxies();
      await proxy.ended;
    }
    waiter.child.stdin.end();
    expect((await waiter.ended).exitCode).toBe(7);
  });

  test('the hook works with no process table, as when the native part of koffi is missing', async () => {
    const wine = await useWine();
    const blink = await stageBlink(wine);
    cpSync(wine.install, path.join(wine.folder, 'broken'), { recursive: true });
    rmSync(path.join(wine.folder, 'broken/node_modules/@koromix'), { recursive: true });
    // Node's own way of starting a program would find this one first.
    cpSync(wine.toLinux('C:\\windows\\system32\\whoami.exe'), path.join(wine.folder, 'dotnet.exe'));
    const cli = 'broken\\node_modules\\attach-proxy\\dist\\cli.js';

    const { stdout, exitCode } = await wine.start(process.execPath, [
      cli,
      '--json',
      '--wait',
      blink.exe,
      '--',
      'dotnet',
      blink.dll,
    ]).ended;

    expect(stdout.split('\n').map((line) => JSON.parse(line))).toMatchObject([
      { event: 'notice', code: 'no-process-table' },
      { event: 'waiting' },
      { event: 'attached', hold: 'hook' },
      { event: 'stopped', reason: 'entry' },
      { event: 'exited' },
    ]);
    expect(exitCode).toBe(7);
  });
});
