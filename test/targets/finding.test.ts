import { chmodSync, copyFileSync, cpSync, mkdirSync, renameSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { runHeadless, startHeadless } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { repo } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink, buildWaiter, startWaiter } from '../support/programs.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';

const byName = (sandbox: Sandbox, name: string) => ['--wait', name, '--match-args', sandbox.token];

describeEachDebugger('finding the target', (debuggerOption) => {
  test.for([
    ['its app host', 'blink.EXE', '"$0"'],
    ['dotnet, with a relative path', 'Blink', 'cd "${0%/*}"; dotnet Blink.dll "$0"'],
    [
      'dotnet exec, with host options',
      'B?i*.dll',
      'dotnet exec --roll-forward Major --depsfile "$0.deps.json" "$0.dll"',
    ],
    ['a process with another TMPDIR', 'Blink', 'mkdir other; TMPDIR="$PWD/other" "$0"'],
  ])('holds a program started by %s', async ([, name, script]) => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const proxy = startHeadless(sandbox, [...byName(sandbox, name), '--debugger', debuggerOption]);
    expect(await proxy.next('waiting')).toMatchObject({ event: 'waiting', target: name });
    const shell = sandbox.start('sh', ['-c', `${script}; exit $?`, blink.exe]);

    expect(await proxy.next('attached')).toMatchObject({ program: blink.dll, hold: 'gate' });
    const { pid, ...stop } = await proxy.next('stopped');
    expect(stop).toEqual({
      event: 'stopped',
      reason: 'entry',
      frames: [{ name: 'Program.Main()', ...blink.at('entry') }],
      locals: { args: expect.any(String), answer: '0' },
    });
    expect(await proxy.next('exited')).toEqual({ event: 'exited', pid });
    expect(await shell.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
    expect(await proxy.ended).toMatchObject({ exitCode: 0, stderr: '' });
  });
});

test.for(['before', 'after'])(
  'holds a program that a wrapper execs much later, the wrapper started %s the watch',
  async (when) => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    // The wrapper must no longer be a new process when it calls `exec`, so here it really has to sleep.
    const startWrapper = () => sandbox.start('sh', ['-c', 'read go; sleep 1; exec "$0"', blink.exe]);
    const early = when === 'before' ? startWrapper() : undefined;
    const proxy = startHeadless(sandbox, ['--wait', blink.exe]);
    await proxy.next('waiting');
    const wrapper = early ?? startWrapper();
    wrapper.child.stdin.end('\n');
    expect(await proxy.next('attached')).toMatchObject({ pid: wrapper.pid, hold: 'gate' });
    expect(await wrapper.ended).toMatchObject({ exitCode: 7 });
  },
);

test('a path means that very file, through links, even if it does not exist yet', async () => {
  const sandbox = useSandbox();
  const proxy = startHeadless(sandbox, ['--wait', 'link/Blink.dll']);
  await proxy.next('waiting');
  const [wanted, other] = [sandbox.stage(await buildBlink(), 'real'), sandbox.stage(await buildBlink(), 'other')];
  symlinkSync(wanted.folder, path.join(sandbox.folder, 'link'));
  await sandbox.start(other.exe).ended;
  const target = sandbox.start(wanted.exe);
  expect(await proxy.next('attached')).toMatchObject({ pid: target.pid });
});

test("a renamed app host, such as a tool's shim, goes by its own name and stops in its assembly", async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const shim = path.join(blink.folder, 'blink-tool');
  renameSync(blink.exe, shim);
  const { events } = await runHeadless(sandbox, [...byName(sandbox, 'blink-tool'), '--', shim]);
  expect(events('attached')).toMatchObject([{ program: blink.dll }]);
  expect(events('stopped')).toMatchObject([{ reason: 'entry' }]);
});

test('a program of the same name that is not .NET, or has other arguments, does not match', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const impostor = path.join(sandbox.makeFolder('native'), 'Blink');
  copyFileSync('/bin/cat', impostor);
  copyFileSync(blink.dll, `${impostor}.dll`);
  const proxy = startHeadless(sandbox, ['--wait', 'Blink', '--match-args', `${sandbox.token}.* wanted$`]);
  await proxy.next('waiting');
  sandbox.start(impostor, ['-', 'wanted']);
  await sandbox.start(blink.exe, ['unwanted']).ended;
  const target = sandbox.start(blink.exe, ['wanted']);
  expect(await proxy.next('attached')).toMatchObject({ pid: target.pid });
});

describe.for([
  ['the gate watcher', {}],
  ['the watcher of macOS and Windows', { ATTACH_PROXY_WATCHER: 'poll' }],
] as const)('with %s', ([, env]) => {
  const name = 'company.patient.waiter';

  test('one match that already runs is attached at once', async () => {
    const sandbox = useSandbox();
    const waiter = await startWaiter(sandbox, sandbox.stage(await buildWaiter(), 'my app').exe);
    const proxy = startHeadless(sandbox, byName(sandbox, name), { env });
    expect(await proxy.next('attached')).toMatchObject({ pid: waiter.pid, hold: 'none' });
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'pause' });
  });

  test('several are an error that lists them, unless "existing" is off', async () => {
    const sandbox = useSandbox();
    const { exe, dll } = sandbox.stage(await buildWaiter(), 'my app');
    const pids = [(await startWaiter(sandbox, exe)).pid, (await startWaiter(sandbox, exe)).pid];
    const refused = await runHeadless(sandbox, byName(sandbox, name), { env });
    expect(refused.exitCode).toBe(125);
    const listing = new RegExp(
      `^2 running processes match:\n  (${pids.join('|')})  .*\n  (${pids.join('|')})  .*\n.*--pid.*--all`,
    );
    expect(refused.events()).toEqual([
      { event: 'error', code: 'several-matches', message: expect.stringMatching(listing) },
    ]);

    const proxy = startHeadless(sandbox, [...byName(sandbox, name), '--no-existing'], { env });
    await proxy.next('waiting');
    const target = sandbox.start('dotnet', [dll]);
    expect(await proxy.next('attached')).toMatchObject({ pid: target.pid, program: dll });
  });

  test('the hook holds a short-lived program that a command starts', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const { events } = await runHeadless(sandbox, ['--wait', blink.exe, '--no-gate', '--', blink.exe], { env });
    expect(events('attached')).toMatchObject([{ hold: 'hook' }]);
    expect(events('stopped')).toMatchObject([{ reason: 'entry' }]);
  });
});

describe('an installation that lacks its native part', () => {
  async function install() {
    const sandbox = useSandbox();
    for (const part of ['package.json', 'dist', 'node_modules/ps-list']) {
      cpSync(path.join(repo, part), path.join(sandbox.folder, part), { recursive: true });
    }
    const start = (args: string[], raw = false) =>
      sandbox.start(process.execPath, ['dist/cli.js', ...args], { env: { NODE_PATH: '' }, raw });
    return { start, blink: sandbox.stage(await buildBlink()) };
  }

  test('says that there is no gate, and catches by the hook', async () => {
    const { start, blink } = await install();
    const { stdout, stderr, exitCode } = await start(['--wait', blink.exe, '--', blink.exe]).ended;
    expect(stderr).toMatch(/^New processes cannot be watched closely here \(.*koffi.*\)[^]*held by the startup hook/);
    expect([stdout, exitCode]).toEqual([expect.stringContaining('Stopped (entry)'), 7]);
  });

  test("does the same for an editor, where the watcher's thread is not started early", async () => {
    const { start, blink } = await install();
    const editor = new Editor(start([], true));
    await editor.configure({ processName: blink.exe, command: [blink.exe] });
    expect(await editor.report('notice')).toMatchObject({ code: 'no-gate' });
    expect(await editor.stop()).toMatchObject({ reason: 'entry', ...blink.at('entry') });
  });
});

test("a timeout lists the command's .NET programs, and no unrelated one", async () => {
  const sandbox = useSandbox();
  const [blink, waiter] = [sandbox.stage(await buildBlink()), sandbox.stage(await buildWaiter(), 'w')];
  renameSync(blink.exe, `${blink.exe}ers`);
  copyFileSync(blink.dll, `${blink.exe}ers.dll`);
  await startWaiter(sandbox, waiter.exe);
  const script = '"$0"; read never';
  const proxy = startHeadless(sandbox, [
    ...byName(sandbox, 'Blinkerz'),
    '--timeout',
    '5',
    '--',
    'sh',
    '-c',
    script,
    `${blink.exe}ers`,
  ]);
  const { code, message } = await proxy.next('error');
  proxy.child.stdin.end();
  expect(code).toBe('timeout');
  expect(message).toMatch(/^Timed out after 5 s of waiting for Blinkerz\./);
  expect(message).toContain(`The command ran these .NET programs:\n  Blinkers  ${blink.dll}`);
  expect(message).not.toContain('Waiter');
  expect(await proxy.ended).toMatchObject({ exitCode: 124 });
});

test("another user's process is named, and attached only by its id", { tags: ['root'] }, async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(await buildWaiter());
  chmodSync(sandbox.folder, 0o755);
  mkdirSync(`${sandbox.folder}/tmp`);
  chmodSync(`${sandbox.folder}/tmp`, 0o777);
  const proxy = startHeadless(sandbox, ['--wait', exe]);
  await proxy.next('waiting');
  const foreign = await startWaiter(sandbox, exe, {
    uid: 65534,
    gid: 65534,
    env: { TMPDIR: `${sandbox.folder}/tmp` },
  });
  expect((await proxy.next('notice')).message).toMatch(`(pid ${foreign.pid}) belongs to nobody`);
  expect(proxy.events('attached')).toEqual([]);
  expect(await startHeadless(sandbox, ['--pid', String(foreign.pid)]).next('stopped')).toMatchObject({
    pid: foreign.pid,
  });
});
