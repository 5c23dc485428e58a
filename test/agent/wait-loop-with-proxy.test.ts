// @module-tag slow
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect } from 'vitest';
import { startCli, startHeadless } from '../support/cli.js';
import { repo, type Fixture } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildCalls, countingDown, keyOf, namespace, test, until } from './rig.js';

let calls: Fixture;
beforeAll(async () => void (calls = await buildCalls()));

test('attach-proxy agent prints the one file', async ({ sandbox }) => {
  const { exitCode, stdout } = await startCli(sandbox, ['agent']).ended;

  expect(exitCode).toBe(0);
  expect(`${stdout}\n`).toBe(readFileSync(path.join(repo, 'agent/Agent.cs'), 'utf8'));
});

describeEachDebugger('the wait loop with a proxy', (debuggerOption) => {
  const using = ['--debugger', debuggerOption];
  const topFrames = (stops: any[]) => stops.map(({ reason, frames }) => `${reason} ${frames[0].name}`);

  test.for(['proxy', 'program'])(
    'stops in the caller, with its locals, when the %s starts first',
    async (first, { sandbox, handshake }) => {
      const { file, line } = calls.at('print');
      const startProxy = () => startHeadless(sandbox, [...using, '--agent', '--break', `${file}:${line}`]);
      const early = first === 'proxy' ? startProxy() : undefined;
      await early?.next('waiting');
      const program = sandbox.start(calls.exe, ['default']);
      await countingDown(program);
      const proxy = early ?? startProxy();

      expect(await program.ended).toMatchObject({ exitCode: 7, stdout: 'True' });
      expect((await proxy.ended).exitCode).toBe(0);
      expect(proxy.events('attached')).toMatchObject([{ pid: program.pid, program: calls.dll, hold: 'agent' }]);
      const [inCaller, atBreakpoint, ...more] = proxy.events('stopped');
      expect(inCaller).toMatchObject({ reason: 'pause', locals: { answer: '42' } });
      expect(inCaller.frames[0]).toMatchObject({ name: 'Program.Default()', ...calls.at('default') });
      expect(atBreakpoint.frames[0]).toMatchObject({ file, line });
      expect(more).toEqual([]);
      expect(handshake.files()).toEqual([]);
    },
  );

  test('is found by name, whatever its TMPDIR', async ({ sandbox }) => {
    const program = sandbox.start(calls.exe, ['default', sandbox.folder], { env: { TMPDIR: sandbox.folder } });
    await countingDown(program);

    const proxy = startHeadless(sandbox, [...using, '--wait', 'AgentCalls', '--match-args', sandbox.folder]);

    expect(await program.ended).toMatchObject({ stdout: 'True' });
    await proxy.ended;
    expect(proxy.events('attached')).toMatchObject([{ pid: program.pid, hold: 'agent' }]);
    expect(topFrames(proxy.events('stopped'))).toEqual(['pause Program.Default()']);
  });

  test.for([
    { mode: 'in-debug', callers: ['Program.InDebug()'] },
    { mode: 'assemblies', callers: ['Program.Default()', 'Library.Wait()'] },
  ])('stops in $callers', async ({ mode, callers }, { sandbox }) => {
    const proxy = startHeadless(sandbox, [...using, '--agent', '--', calls.exe, mode]);

    expect((await proxy.ended).exitCode).toBe(7);
    expect(proxy.events('attached')).toHaveLength(1);
    expect(topFrames(proxy.events('stopped'))).toEqual(callers.map((caller) => `pause ${caller}`));
  });

  test('releases every waiting thread, and stops only in callers', async ({ sandbox, handshake }) => {
    const { ended } = sandbox.start(calls.exe, ['threads']);
    await until(() => handshake.files('agent').length === 4);

    const proxy = startHeadless(sandbox, [...using, '--agent']);

    expect(await ended).toMatchObject({ exitCode: 7, stdout: 'True True True True' });
    await proxy.ended;
    expect(proxy.events('attached')).toHaveLength(1);
    const stops = topFrames(proxy.events('stopped'));
    expect(stops).not.toEqual([]);
    for (const stop of stops) expect(['pause Program.Default()', 'pause Library.Wait()']).toContain(stop);
  });

  test('a process that meets gate, hook and wait loop is attached once', async ({ sandbox }) => {
    const flags = ['--wait', 'AgentCalls', '--match-args', sandbox.folder];
    const proxy = startHeadless(sandbox, [...using, ...flags, '--', calls.exe, 'default', sandbox.folder]);

    const { exitCode, stderr } = await proxy.ended;
    expect(exitCode).toBe(7);
    expect(stderr).toContain('True');
    expect(proxy.events('attached')).toHaveLength(1);
    expect(topFrames(proxy.events('stopped'))).toEqual([
      expect.stringMatching(/^entry Program\.Main\(/),
      'pause Program.Default()',
    ]);
  });

  test('of two proxies, one takes it', async ({ sandbox }) => {
    const proxies = [1, 2].map(() => startHeadless(sandbox, [...using, '--agent']));
    for (const proxy of proxies) await proxy.next('waiting');

    const { stdout } = await sandbox.start(calls.exe, ['default']).ended;

    expect(stdout, proxies.flatMap(({ lines }) => lines.all).join('\n')).toBe('True');
    await Promise.race(proxies.map(({ ended }) => ended));
    expect(proxies.flatMap(({ events }) => events('attached'))).toHaveLength(1);
    expect(proxies.flatMap(({ events }) => events('error'))).toEqual([]);
  });
});

test('a proxy that waits for another program leaves the wait loop to run out', async ({ sandbox }) => {
  const proxy = startHeadless(sandbox, ['--wait', 'Other', '--match-args', sandbox.folder]);
  await proxy.next('waiting');

  const { stdout, stderr } = await sandbox.start(calls.exe, ['seconds', '1', sandbox.folder]).ended;

  expect(stdout).toBe('False');
  expect(stderr).toContain('no debugger came');
  expect(proxy.events('attached')).toEqual([]);
});

test('a proxy sweeps stale, half-written, oversized and foreign files, and takes the real one', async ({
  sandbox,
  handshake,
}) => {
  const killed = sandbox.start(calls.exe, ['default']);
  await handshake.file('agent');
  killed.child.kill('SIGKILL');
  await killed.ended;
  const bystander = sandbox.start('cat');
  handshake.write(`agent-${keyOf(bystander.pid)}-half`, 'attach-proxy 1\nprogram=/x');
  handshake.write(`agent-${keyOf(bystander.pid)}-huge`, { command: ['x'.repeat(70_000)] });
  handshake.write(`agent-${bystander.pid}-1-reused`, { program: [calls.dll], namespace: [namespace] });
  handshake.write('notes.txt', 'not ours');

  const proxy = startHeadless(sandbox, ['--agent']);
  await proxy.next('waiting');
  const { pid } = sandbox.start(calls.exe, ['default']);

  expect((await proxy.ended).exitCode).toBe(0);
  expect(proxy.events('attached')).toMatchObject([{ pid }]);
  expect(handshake.files()).toEqual([]);
});
