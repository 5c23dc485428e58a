import { readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect } from 'vitest';
import { builtFile } from '../../protocol/places.js';
import { repo, type Fixture } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildCalls, test, until } from './rig.js';

let calls: Fixture;
beforeAll(async () => void (calls = await buildCalls()));

test('attach-proxy agent prints the one file', async ({ home }) => {
  const { output, done } = home.start(process.execPath, [builtFile('cli.js'), 'agent']);

  expect((await done).exitCode).toBe(0);
  expect(output.stdout).toBe(readFileSync(path.join(repo, 'agent/Agent.cs'), 'utf8'));
});

describeEachDebugger('the wait loop with a proxy', (debuggerOption) => {
  const using = ['--debugger', debuggerOption];
  const topFrames = (stops: any[]) => stops.map(({ reason, frames }) => `${reason} ${frames[0].name}`);

  test.for(['proxy', 'program'])(
    'stops in the caller, with its locals, when the %s starts first',
    async (first, { home }) => {
      const { file, line } = calls.at('print');
      const startProxy = () => home.proxy([...using, '--agent', '--break', `${file}:${line}`]);
      const early = first === 'proxy' ? startProxy() : undefined;
      await early?.armed();
      const { pid, output, done } = home.start(calls.exe, ['default']);
      await until(() => output.stderr);
      const proxy = early ?? startProxy();

      expect(await done).toMatchObject({ exitCode: 7, stdout: 'True' });
      expect((await proxy.done).exitCode).toBe(0);
      expect(proxy.events('attached')).toMatchObject([{ pid, program: calls.dll, hold: 'agent' }]);
      const [inCaller, atBreakpoint, ...more] = proxy.events('stopped');
      expect(inCaller).toMatchObject({ reason: 'pause', locals: { answer: '42' } });
      expect(inCaller.frames[0]).toMatchObject({ name: 'Program.Default()', ...calls.at('default') });
      expect(atBreakpoint.frames[0]).toMatchObject({ file, line });
      expect(more).toEqual([]);
      expect(home.files()).toEqual([]);
    },
  );

  test('is found by name, whatever its TMPDIR', async ({ home }) => {
    const { pid, output, done } = home.start(calls.exe, ['default', home.scratch], { TMPDIR: home.scratch });
    await until(() => output.stderr);

    const proxy = home.proxy([...using, '--wait', 'AgentCalls', '--match-args', home.scratch]);

    expect(await done).toMatchObject({ stdout: 'True' });
    await proxy.done;
    expect(proxy.events('attached')).toMatchObject([{ pid, hold: 'agent' }]);
    expect(topFrames(proxy.events('stopped'))).toEqual(['pause Program.Default()']);
  });

  test.for([
    { mode: 'in-debug', callers: ['Program.InDebug()'] },
    { mode: 'assemblies', callers: ['Program.Default()', 'Library.Wait()'] },
  ])('stops in $callers', async ({ mode, callers }, { home }) => {
    const proxy = home.proxy([...using, '--agent', '--', calls.exe, mode]);

    expect((await proxy.done).exitCode).toBe(7);
    expect(proxy.events('attached')).toHaveLength(1);
    expect(topFrames(proxy.events('stopped'))).toEqual(callers.map((caller) => `pause ${caller}`));
  });

  test('releases every waiting thread, and stops only in callers', async ({ home }) => {
    const { done } = home.start(calls.exe, ['threads']);
    await until(() => home.files('agent').length === 4);

    const proxy = home.proxy([...using, '--agent']);

    expect(await done).toMatchObject({ exitCode: 7, stdout: 'True True True True' });
    await proxy.done;
    expect(proxy.events('attached')).toHaveLength(1);
    const stops = topFrames(proxy.events('stopped'));
    expect(stops).not.toEqual([]);
    for (const stop of stops) expect(['pause Program.Default()', 'pause Library.Wait()']).toContain(stop);
  });

  test('a process that meets gate, hook and wait loop is attached once', async ({ home }) => {
    const flags = ['--wait', 'AgentCalls', '--match-args', home.scratch];
    const proxy = home.proxy([...using, ...flags, '--', calls.exe, 'default', home.scratch]);

    const { exitCode, stderr } = await proxy.done;
    expect(exitCode).toBe(7);
    expect(stderr).toContain('True');
    expect(proxy.events('attached')).toHaveLength(1);
    expect(topFrames(proxy.events('stopped'))).toEqual([
      expect.stringMatching(/^entry Program\.Main\(/),
      'pause Program.Default()',
    ]);
  });

  test('of two proxies, one takes it', async ({ home }) => {
    const proxies = [1, 2].map(() => home.proxy([...using, '--agent']));
    for (const proxy of proxies) await proxy.armed();

    expect(await home.start(calls.exe, ['default']).done).toMatchObject({ stdout: 'True' });

    await Promise.race(proxies.map(({ done }) => done));
    expect(proxies.flatMap(({ events }) => events('attached'))).toHaveLength(1);
    expect(proxies.flatMap(({ events }) => events('error'))).toEqual([]);
  });
});

test('a proxy that waits for another program leaves the wait loop to run out', async ({ home }) => {
  const proxy = home.proxy(['--wait', 'Other', '--match-args', home.scratch]);
  await proxy.armed();

  const { stdout, stderr } = await home.start(calls.exe, ['seconds', '1', home.scratch]).done;

  expect(stdout).toBe('False');
  expect(stderr).toContain('no debugger came');
  expect(proxy.events('attached')).toEqual([]);
});

test('a proxy sweeps stale, half-written, oversized and foreign files, and takes the real one', async ({ home }) => {
  const killed = home.start(calls.exe, ['default']);
  await home.file('agent');
  killed.child.kill('SIGKILL');
  await killed.done;
  const bystander = home.start('cat');
  home.write(`agent-${bystander.key}-half`, 'attach-proxy 1\nprogram=/x');
  home.write(`agent-${bystander.key}-huge`, { command: ['x'.repeat(70_000)] });
  home.write(`agent-${bystander.pid}-1-reused`, { program: [calls.dll] });
  home.write('notes.txt', 'not ours');

  const proxy = home.proxy(['--agent']);
  await proxy.armed();
  const { pid } = home.start(calls.exe, ['default']);

  expect((await proxy.done).exitCode).toBe(0);
  expect(proxy.events('attached')).toMatchObject([{ pid }]);
  expect(home.files()).toEqual([]);
});
