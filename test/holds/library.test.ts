// Holds a process that something else has started, as it loads a wanted library.
// @module-tag slow
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runHeadless, startCli, startHeadless } from '../support/cli.js';
import { until } from '../support/leftovers.js';
import { startWhileFrozen } from '../support/links.js';
import { stageNativeHost } from '../support/native-host.js';
import { describeEachDebugger } from '../support/peers.js';
import { breakAt } from '../support/plugin.js';
import type { Sandbox } from '../support/sandbox.js';
import { usePlugin } from '../support/use-plugin.js';
import { useSandbox } from '../support/use-sandbox.js';

const plugin = usePlugin('Leased');

const startHost = (sandbox: Sandbox, steps: string[], options = {}, file = plugin.dll) =>
  sandbox.start(
    plugin.host.exe,
    steps.flatMap((step) => [step, file]),
    options,
  );

async function waitFor(sandbox: Sandbox, ...flags: string[]) {
  const proxy = startHeadless(sandbox, ['--assembly', plugin.dll, ...flags]);
  await proxy.next('waiting');
  return proxy;
}

const isLeased = (pid: number) => new RegExp(`LEASE +ACTIVE +WRITE ${pid} `).test(readFileSync('/proc/locks', 'utf8'));

describeEachDebugger('a library that a host loads', (debuggerOption) => {
  test.for(['path', 'bytes'])('from its %s stops on the first line that runs, with the proxy frozen', async (step) => {
    const sandbox = useSandbox();
    const proxy = await waitFor(sandbox, '--debugger', debuggerOption);
    expect(proxy.events('waiting')).toMatchObject([{ target: 'whatever loads Leased', raceFree: true }]);

    const [host] = await startWhileFrozen(proxy, () => [startHost(sandbox, [step, 'again'])]);

    expect(await host.ended).toMatchObject({ exitCode: 7, stdout: 'score 10\nscore 20', stderr: '' });
    await proxy.next('exited');
    expect(proxy.events('attached')).toMatchObject([{ pid: host.pid, assembly: 'Leased', hold: 'gate' }]);
    expect(proxy.events('stopped')).toMatchObject([
      { reason: 'entry', frames: { 0: plugin.entry }, locals: { round: '1' } },
    ]);
  });

  test("from the host's own folder is held too, and so is a host whose hook could not find us", async () => {
    const sandbox = useSandbox();
    const host = sandbox.stage(plugin.host);
    for (const file of ['Leased.dll', 'Leased.pdb']) cpSync(`${plugin.folder}/bin/${file}`, `${host.folder}/${file}`);
    const proxy = await waitFor(sandbox, ...breakAt(plugin.print), '--debugger', debuggerOption);
    const outOfReach = { env: { ATTACH_PROXY_HOME: sandbox.folder } };

    for (const [file, options] of [
      [`${host.folder}/Leased.dll`, {}],
      [plugin.dll, outOfReach],
    ] as const) {
      const { pid, ended } = sandbox.start(host.exe, ['path', file], options);
      expect(await proxy.next('stopped')).toMatchObject({ pid, reason: 'breakpoint', locals: { score: '10' } });
      expect(await ended).toMatchObject({ exitCode: 7 });
    }
  });

  test('counts if it was loaded before the wait, unless "existing" is off', async () => {
    const sandbox = useSandbox();
    const host = startHost(sandbox, ['path', 'wait', 'again']);
    await host.lines.next((line) => line === 'ready');
    const refused = await runHeadless(sandbox, ['--assembly', 'leased', '--', 'true']);
    expect(refused.events('error')[0].message).toMatch(
      new RegExp(`pid ${host.pid}\\) was already running.*--existing`),
    );

    const proxy = await waitFor(sandbox, '--debugger', debuggerOption);
    expect(await proxy.next('attached')).toMatchObject({ pid: host.pid, hold: 'none' });
    host.child.stdin.write('\n');
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry', locals: { round: '2' } });
  });

  test('stops in a native host, which also matches by its own name and shows in ps', async () => {
    const sandbox = useSandbox();
    const { engine, exe, args } = await stageNativeHost(sandbox);
    const flags = [
      ...breakAt(engine.at('print', 'Rules.cs')),
      '--match-args',
      sandbox.token,
      '--debugger',
      debuggerOption,
    ];
    for (const target of [
      ['--assembly', engine.dll],
      ['--wait', 'arcade', '--break-on-attach', 'never'],
    ]) {
      const host = sandbox.start(exe, args);
      await host.lines.next((line) => line === 'ready');
      const proxy = startHeadless(sandbox, [...target, ...flags, '--listen', '0']);
      await proxy.next('waiting');
      host.child.stdin.write('\n');
      expect(await proxy.next('stopped')).toMatchObject({ pid: host.pid, locals: { score: '41' } });
      expect((await startCli(sandbox, ['ps']).ended).stdout).toMatch(
        new RegExp(`^${host.pid} +arcade .* debugged`, 'm'),
      );
      proxy.child.kill('SIGTERM');
      expect(await host.ended).toMatchObject({ exitCode: 7 });
    }
  });
});

test('a process that only reads or maps the file is let go unseen', async () => {
  const sandbox = useSandbox();
  const proxy = await waitFor(sandbox);
  expect((await sandbox.start('cp', [plugin.dll, 'copy']).ended).exitCode).toBe(0);
  expect(await startHost(sandbox, ['read', 'read', 'map']).ended).toMatchObject({ exitCode: 7, stderr: '' });
  await until('the lease is back', () => isLeased(proxy.pid));

  const host = startHost(sandbox, ['path']);
  await proxy.next('exited');
  expect(proxy.events('attached')).toMatchObject([{ pid: host.pid }]);
  // While a process has the file open, the wait rightly says that it is a race.
  expect(proxy.events('notice').filter(({ code }) => !code.startsWith('hold-'))).toEqual([]);
});

test('a warm server that opens the file again, and runs the copy in its memory, is caught', async () => {
  const sandbox = useSandbox();
  const host = startHost(sandbox, ['bytes', 'wait', 'read', 'again']);
  await host.lines.next((line) => line === 'ready');
  const proxy = await waitFor(sandbox, ...breakAt(plugin.print));
  host.child.stdin.write('\n');
  expect(await proxy.next('stopped')).toMatchObject({ pid: host.pid, locals: { score: '20' } });
});

test('a copy that has no lease is not missed in silence', async () => {
  const sandbox = useSandbox();
  cpSync(`${plugin.folder}/bin`, `${sandbox.folder}/.elsewhere`, { recursive: true });
  const proxy = await waitFor(sandbox);
  const host = startHost(sandbox, ['wait', 'path', 'wait', 'again'], {}, `${sandbox.folder}/.elsewhere/Leased.dll`);
  await host.lines.next((line) => line === 'ready');
  host.child.stdin.write('\n');
  expect(await proxy.next('notice')).toMatchObject({ code: 'not-held' });
  host.child.stdin.write('\n');
  expect(await proxy.next('stopped')).toMatchObject({ pid: host.pid, locals: { round: '2' } });
});

test('the lease follows a build that replaces the file, and goes with the wait', async () => {
  const sandbox = useSandbox();
  const proxy = startHeadless(sandbox, ['--assembly', 'Leased']);
  expect(await proxy.next('waiting')).toMatchObject({ raceFree: false });
  for (let build = 0; build < 2; build++) {
    rmSync(`${sandbox.folder}/bin`, { recursive: true, force: true });
    await until('the lease has gone', () => !isLeased(proxy.pid));
    cpSync(`${plugin.folder}/bin`, `${sandbox.folder}/bin`, { recursive: true });
    await until('there is a lease', () => isLeased(proxy.pid));
    const host = startHost(sandbox, ['path'], {}, `${sandbox.folder}/bin/Leased.dll`);
    expect(await proxy.next('stopped')).toMatchObject({ pid: host.pid, reason: 'entry' });
    await host.ended;
  }
  proxy.child.kill('SIGTERM');
  await proxy.ended;
  expect(readdirSync(`${sandbox.home}/links`)).toEqual([]);
});

test('a host that is held as the proxy is killed runs on', async () => {
  const sandbox = useSandbox();
  const proxy = await waitFor(sandbox);
  const [host] = await startWhileFrozen(proxy, () => [startHost(sandbox, ['path'])]);
  proxy.child.kill('SIGKILL');
  expect(await host.ended).toMatchObject({ exitCode: 7, stdout: 'score 10', stderr: '' });
});

test('with the variables of env, a host that began before the wait is held by the hook, and --only-hooked takes no other', async () => {
  const sandbox = useSandbox();
  const env = JSON.parse((await startCli(sandbox, ['env', '--json']).ended).stdout);
  const host = startHost(sandbox, ['wait', 'path'], { env });
  await host.lines.next((line) => line === 'ready');
  const proxy = await waitFor(sandbox, '--only-hooked');
  await startHost(sandbox, ['path']).ended;
  host.child.stdin.write('\n');
  expect(await proxy.next('attached')).toMatchObject({ pid: host.pid, hold: 'hook' });
  expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
});

test('two proxies share one lease, and each gets its own hosts', async () => {
  const sandbox = useSandbox();
  const proxies = [await waitFor(sandbox, '--match-args', 'first'), await waitFor(sandbox, '--match-args', 'second')];
  expect(proxies.flatMap(({ events }) => events('waiting'))).toMatchObject([{ raceFree: true }, { raceFree: true }]);
  const [host] = await startWhileFrozen(proxies, () => [startHost(sandbox, ['path', 'second'])]);
  expect(await proxies[1].next('stopped')).toMatchObject({ pid: host.pid, reason: 'entry' });
});
