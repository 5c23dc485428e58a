// A wait says "race-free" only while that is true.
// @module-tag slow
import { readdirSync, renameSync, rmSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { cliPath, runHeadless, startHeadless } from '../support/cli.js';
import { debuggersOf, isClaimed, until } from '../support/leftovers.js';
import { hasLink } from '../support/links.js';
import { stageNativeHost } from '../support/native-host.js';
import { breakAt } from '../support/plugin.js';
import { buildBlink, buildWaiter } from '../support/programs.js';
import { writeFiles } from '../support/projects.js';
import { usePlugin } from '../support/use-plugin.js';
import { useSandbox } from '../support/use-sandbox.js';
import { nextNotice, preload, startWaiting, switchHooksOff, useSandboxWithLinks } from './rig.js';

const plugin = usePlugin('Assured');

/** A real host takes far longer to start than the watcher needs to see it. On a crowded machine, this one may not. */
const untilGated = 'until [ -e /dev/shm/sem.clrst$(printf %08x $$)* ]; do sleep 0.01; done';

test('a library that a first host keeps open is said to be a race until that host has gone', async () => {
  const sandbox = useSandbox();
  const proxy = startHeadless(sandbox, ['--assembly', plugin.dll]);
  expect(await proxy.next('waiting')).toMatchObject({ raceFree: true });

  const first = sandbox.start(plugin.host.exe, ['map', plugin.dll, 'wait', '']);
  expect((await nextNotice(proxy, 'hold-lost')).message).toContain('Assured.dll is open in another process');
  first.child.stdin.write('\n');
  await nextNotice(proxy, 'hold-regained');

  const second = sandbox.start(plugin.host.exe, ['bytes', plugin.dll]);
  expect(await proxy.next('stopped')).toMatchObject({ pid: second.pid, reason: 'entry' });
});

describe("a plug-in's host that has startup hooks off, under a command", () => {
  function stageHost(form: string) {
    const sandbox = useSandboxWithLinks(form);
    const host = sandbox.stage(plugin.host);
    switchHooksOff(host);
    return { sandbox, host };
  }

  test('is held where the library can be leased', async () => {
    const { sandbox, host } = stageHost('leased');
    const { events } = await runHeadless(sandbox, ['--assembly', plugin.dll, '--', host.exe, 'bytes', plugin.dll]);
    expect([events('waiting'), events('stopped')]).toMatchObject([[{ raceFree: true }], [{ reason: 'entry' }]]);
  });

  test('is named at the start where it cannot be, and the error does not deny that it ran', async () => {
    const { sandbox, host } = stageHost('symbolic');
    const { events } = await runHeadless(sandbox, ['--assembly', plugin.dll, '--', host.exe, 'bytes', plugin.dll]);
    expect(events('waiting')).toMatchObject([{ raceFree: false, note: expect.stringContaining('PluginHost has') }]);
    expect(events('error')[0].message).toContain('before anything was seen to load Assured');
  });

  test('is named as soon as it is seen to start, where it cannot be held', async () => {
    const { sandbox, host } = stageHost('symbolic');
    const script = `sleep 100 | ./app/${path.basename(host.exe)} wait -`;
    const proxy = startHeadless(sandbox, ['--assembly', plugin.dll, '--stop-command', '--', 'sh', '-c', script]);
    expect((await proxy.next('waiting')).note).toBe('race-free in programs that run startup hooks');

    expect((await nextNotice(proxy, 'hooks-off')).message).toContain('PluginHost');
    expect((await nextNotice(proxy, 'hold-lost')).message).toContain('-p:StartupHookSupport=true');
    proxy.child.kill('SIGTERM');
    await proxy.ended;
  });

  test('is held when a script starts it', async () => {
    const { sandbox, host } = stageHost('leased');
    const script = `${untilGated}; exec ./app/${path.basename(host.exe)} bytes "$0"`;
    const { events } = await runHeadless(sandbox, ['--assembly', plugin.dll, '--', 'sh', '-c', script, plugin.dll]);
    expect(events('stopped')).toMatchObject([{ reason: 'entry' }]);
  });
});

test.for(['a command', 'no command'])('a native host with no argument list is held, with %s', async (way) => {
  const sandbox = useSandbox();
  const { engine, exe, args } = await stageNativeHost(sandbox);
  // As with Node, the host has a configuration of its own, so the library's link does not hold it.
  renameSync(args[1], (args[1] = `${sandbox.folder}/host.runtimeconfig.json`));
  const flags = ['--assembly', engine.dll, ...breakAt(engine.at('print', 'Rules.cs')), '--match-args', sandbox.token];
  const command = ['--', 'sh', '-c', `${untilGated}; exec "$@" </dev/null`, 'sh', exe, ...args];
  const proxy = startHeadless(sandbox, way === 'a command' ? [...flags, ...command] : flags);
  expect(await proxy.next('waiting')).toMatchObject({ raceFree: true });

  if (way === 'no command') sandbox.start(exe, args).child.stdin.end();

  expect(await proxy.next('stopped')).toMatchObject({ locals: { score: '41' } });
});

test('every native program of a command gets a gate, even one that is seen in the middle of its exec', async () => {
  const sandbox = useSandbox();
  const isGated = `fs.readdirSync('/dev/shm').some((name) => name.includes('clrst' + process.pid.toString(16).padStart(8, '0')))`;
  const script = `for (const end = Date.now() + 10000; !${isGated}; ) if (Date.now() > end) process.exit(1)`;
  const manyTimes = ['sh', '-ec', 'for run in $(seq 30); do "$@"; done; echo gated', 'sh'];

  const { stderr } = await runHeadless(sandbox, [
    '--assembly',
    'None',
    '--',
    ...manyTimes,
    process.execPath,
    '-e',
    script,
  ]);

  expect(stderr).toBe('gated');
});

describe('on a machine', { tags: ['namespaces'] }, () => {
  async function waitWhere(setUp: string) {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const wait = [process.execPath, cliPath, '--json', '--wait', blink.exe];
    const script = `${setUp}; exec "$@"`;
    const { lines, pid } = sandbox.start('unshare', ['--map-root-user', '--mount', 'sh', '-ec', script, 'sh', ...wait]);
    const next = async (word: string) => JSON.parse(await lines.next((line) => line.includes(`"${word}"`)));
    const runThere = (...command: string[]) => sandbox.start('nsenter', ['-t', String(pid), '-U', '-m', ...command]);
    return { blink, next, runThere, waiting: await next('waiting') };
  }

  test('whose inotify limits are used up, the wait says so until they are raised', async () => {
    const limit = '/proc/sys/user/max_inotify_watches';
    const { waiting, next, runThere } = await waitWhere(`echo 0 >${limit}`);
    expect(waiting).toMatchObject({ raceFree: false, note: expect.stringContaining('fs.inotify.max_user_watches') });

    runThere('sh', '-c', `echo 1000 >${limit}`);

    await next('hold-regained');
  });

  test('where no gate can be placed, the link switches the hook on instead', async () => {
    const { waiting, blink, next, runThere } = await waitWhere('mount -t tmpfs -o ro none /dev/shm');
    runThere(blink.exe);
    expect([waiting.raceFree, (await next('attached')).hold]).toEqual([true, 'hook']);
  });
});

test('with a home that takes no lease, the link switches the hook on instead', async () => {
  const sandbox = useSandbox();
  // A file that is open twice cannot be leased, which imitates a file on a network drive.
  preload(
    sandbox,
    `const fs = require('fs'), { openSync } = fs;
    fs.openSync = (...args) => (String(args[0]).includes('/home/links/') && openSync(...args), openSync(...args));`,
  );
  const blink = sandbox.stage(await buildBlink());
  const proxy = await startWaiting(sandbox, blink.exe);
  expect(proxy.waiting.raceFree).toBe(true);

  sandbox.start(blink.exe);

  expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
});

test.for(['leased', 'symbolic'])(
  'a home that is removed during the wait is made again, with a %s link',
  async (form) => {
    const sandbox = useSandboxWithLinks(form);
    const blink = sandbox.stage(await buildBlink());
    const proxy = await startWaiting(sandbox, blink.exe);

    await sandbox.start('mv', ['home', 'lost']).ended;
    await nextNotice(proxy, 'hold-lost');
    await nextNotice(proxy, 'hold-regained');
    sandbox.start(blink.exe);

    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
  },
);

test('a link that cannot be put back is told of at once, and so is its return', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const proxy = await startWaiting(sandbox, blink.exe);
  const link = `${blink.exe}.runtimeconfig.dev.json`;

  unlinkSync(link);
  writeFiles(sandbox, { [`app/${path.basename(link)}/in-the-way`]: '' });
  expect((await nextNotice(proxy, 'hold-lost')).message).toMatch(/^May miss the first lines: /);
  rmSync(link, { recursive: true });

  await nextNotice(proxy, 'hold-regained');
  expect(hasLink(blink)).toBe(true);
});

test('a program that stopped waiting before a slow debugger was in is not reported as held', async () => {
  const sandbox = useSandboxWithLinks('symbolic');
  const waiter = sandbox.stage(await buildWaiter());
  const proxy = await startWaiting(sandbox, waiter.exe, '--debugger-timeout', '100');
  await until('the debugger has started', () => debuggersOf(sandbox).length > 0);
  const [{ pid: debuggerPid }] = debuggersOf(sandbox);
  process.kill(debuggerPid, 'SIGSTOP');
  const target = sandbox.start(waiter.exe);
  await until('it is held', () => isClaimed(sandbox));

  // This is what the hook does after 45 s.
  const handshake = `${sandbox.home}/handshake`;
  for (const name of readdirSync(handshake)) if (name.startsWith('hook-')) unlinkSync(`${handshake}/${name}`);
  await target.lines.next((line) => line === 'ready');
  process.kill(debuggerPid, 'SIGCONT');

  expect(await proxy.next('attached')).toMatchObject({ hold: 'none' });
  expect((await nextNotice(proxy, 'not-held')).message).toContain('stopped waiting before the debugger had attached');
  expect(await proxy.next('stopped')).toMatchObject({ reason: 'pause' });
});
