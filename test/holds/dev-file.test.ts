// A program that has a NAME.runtimeconfig.dev.json of its own, as every Debug build of the .NET 11 SDK has.
// @module-tag slow
import { chownSync, cpSync, existsSync, lstatSync, readdirSync, readFileSync } from 'node:fs';
import { rmSync, symlinkSync, unlinkSync, writeFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { attempt } from '../../protocol/errors.js';
import { runHeadless, startCli } from '../support/cli.js';
import { buildFixture, type Fixture } from '../support/fixtures.js';
import { processesOf, until } from '../support/leftovers.js';
import { devFileOf, devFileText, freeze, linkOf, writeDevFile } from '../support/links.js';
import { buildBlink, ranNormally } from '../support/programs.js';
import { noBuildServers, project, writeBlink, writeFiles } from '../support/projects.js';
import type { Running, Sandbox } from '../support/sandbox.js';
import { configure, nextNotice, noVariables, startWaiting, useSandboxWithLinks } from './rig.js';

const coloured = (colour: string) => devFileText({ Colour: colour });

async function stageWithFile(form: string, text = coloured('blue')) {
  const sandbox = useSandboxWithLinks(form);
  const blink = sandbox.stage(await buildBlink(), 'shop/App/bin');
  writeDevFile(blink, text);
  return { sandbox, blink, before: stateOf(blink) };
}

const stateOf = (program: Fixture) => ({ files: readdirSync(program.folder), ...devFileOf(program) });

/** Runs the program to its end, and gives the value that its host handed to the runtime. */
async function propertyInRun(sandbox: Sandbox, exe: string, name = 'Colour') {
  const trace = `${sandbox.folder}/trace.txt`;
  rmSync(trace, { force: true });
  const env = { ...noVariables.env, COREHOST_TRACE: '1', COREHOST_TRACEFILE: trace };
  expect(await sandbox.start(exe, [], { env }).ended).toMatchObject(ranNormally);
  return new RegExp(`^Property ${name} = (.*)$`, 'm').exec(readFileSync(trace, 'utf8'))?.[1];
}

async function end(proxy: Running) {
  proxy.child.kill('SIGTERM');
  await proxy.ended;
}

/** As in a power cut, none of its processes lives to tidy up. */
async function killAll(sandbox: Sandbox, proxy: Running) {
  await freeze(proxy);
  for (const { pid } of processesOf(sandbox)) if (pid !== proxy.pid) attempt(() => process.kill(pid, 'SIGKILL'));
  proxy.child.kill('SIGKILL');
  await proxy.ended;
}

describe.for(['leased', 'symbolic', 'plain'])('with a %s link', (form) => {
  test('the program is held with its settings in force, and its file comes back as it was', async () => {
    const { sandbox, blink, before } = await stageWithFile(form, `\ufeff// By hand.\r\n${coloured('blue')}\r\n`);
    const proxy = await startWaiting(sandbox, blink.exe);
    expect(proxy.waiting.raceFree).toBe(true);

    expect(await propertyInRun(sandbox, blink.exe)).toBe('blue');

    await proxy.ended;
    expect(proxy.events('stopped')).toMatchObject([{ reason: 'entry', frames: [blink.at('entry')] }]);
    expect([stateOf(blink), readdirSync(`${sandbox.home}/links`)]).toEqual([before, []]);
  });

  test.for(['writes over', 'replaces'])('a build that %s the file renews the hold', async (how) => {
    const { sandbox, blink, before } = await stageWithFile(form);
    const proxy = await startWaiting(sandbox, blink.exe);
    const started = Date.now();

    if (how === 'replaces') unlinkSync(linkOf(blink));
    await sandbox.start('sh', ['-c', 'printf %s "$1" >"$0"', linkOf(blink), coloured('green')]).ended;
    await nextNotice(proxy, 'hold-lost');
    await nextNotice(proxy, 'hold-regained');

    expect(await propertyInRun(sandbox, blink.exe)).toBe('green');
    await proxy.ended;
    expect(proxy.events('stopped')).toMatchObject([{ reason: 'entry' }]);
    const mode = how === 'replaces' ? BigInt(0o100666 & ~process.umask()) : before.mode;
    expect(stateOf(blink)).toMatchObject({ files: before.files, bytes: Buffer.from(coloured('green')), mode });
    expect(lstatSync(linkOf(blink)).mtimeMs).toBeGreaterThan(started - 20);
  });

  test('a build that stalls in the middle of the file loses none of it', async () => {
    const { sandbox, blink, before } = await stageWithFile(form);
    const proxy = await startWaiting(sandbox, blink.exe);
    const text = coloured('green');

    const build = sandbox.start('sh', ['-c', 'cat >"$0"', linkOf(blink)]);
    build.child.stdin.write(text.slice(0, 20));
    await nextNotice(proxy, 'hold-lost');
    // This is the stall. It is longer than the proxy waits for a folder to be quiet.
    await delay(300);
    build.child.stdin.end(text.slice(20));
    await nextNotice(proxy, 'hold-regained');
    await end(proxy);

    expect(stateOf(blink)).toMatchObject({ files: before.files, bytes: Buffer.from(text), mode: before.mode });
  });

  test('the hold is renewed while the rest of the build is still at work', async () => {
    const { sandbox, blink } = await stageWithFile(form);
    const proxy = await startWaiting(sandbox, blink.exe);

    const script = 'printf %s "$1" >"$0.runtimeconfig.dev.json"; while touch "$0.runtimeconfig.json"; do :; done';
    sandbox.start('sh', ['-c', script, blink.exe, coloured('green')]);
    await nextNotice(proxy, 'hold-regained');

    expect(await propertyInRun(sandbox, blink.exe)).toBe('green');
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
  });

  test('no link is placed until a build has written runtimeconfig.json', async () => {
    const sandbox = useSandboxWithLinks(form);
    const blink = sandbox.stage(await buildBlink());
    const config = readFileSync(`${blink.exe}.runtimeconfig.json`);
    writeFileSync(`${blink.exe}.runtimeconfig.json`, '');

    const proxy = await startWaiting(sandbox, blink.exe);
    expect([proxy.waiting.raceFree, existsSync(linkOf(blink))]).toEqual([false, false]);

    writeFileSync(`${blink.exe}.runtimeconfig.json`, config);
    await nextNotice(proxy, 'hold-regained');
  });

  test.for(['the next proxy', 'uninstall'])('after a kill it keeps its settings, and %s restores it', async (next) => {
    const { sandbox, blink, before } = await stageWithFile(form);
    const proxy = await startWaiting(sandbox, blink.exe);
    expect(readdirSync(blink.folder)).not.toEqual(before.files);
    await killAll(sandbox, proxy);

    if (next === 'uninstall') expect(await propertyInRun(sandbox, blink.exe)).toBe('blue');
    await startCli(sandbox, next === 'uninstall' ? [next] : ['--wait', sandbox.token, '--timeout', '0.001']).ended;

    expect(stateOf(blink)).toEqual(before);
  });

  test('losing the home loses nothing', async () => {
    const { sandbox, blink, before } = await stageWithFile(form);
    const proxy = await startWaiting(sandbox, blink.exe);
    expect(proxy.waiting.raceFree).toBe(true);
    await killAll(sandbox, proxy);
    rmSync(sandbox.home, { recursive: true });

    await runHeadless(sandbox, ['--wait', blink.exe, '--timeout', '0.001']);

    expect(stateOf(blink)).toEqual(before);
  });

  test("a build's copy of the link keeps no program from starting, even once the home has gone", async () => {
    const { sandbox, blink } = await stageWithFile(form);
    writeFiles(sandbox, { 'shop/Shop.slnx': '' });
    const proxy = await startWaiting(sandbox, blink.exe);
    expect(proxy.waiting.raceFree).toBe(true);
    const copy = `${sandbox.makeFolder('shop/Tests/bin')}/Blink`;
    await sandbox.start('sh', ['-c', 'cp -L "$0"* shop/Tests/bin; rm shop/Tests/bin/*.original', blink.exe]).ended;

    await end(proxy);
    rmSync(sandbox.home, { recursive: true });

    expect(await propertyInRun(sandbox, copy)).toBe('blue');
  });
});

test('a copy that lies too far away to be found mends itself on its first run', async () => {
  const { sandbox, blink, before } = await stageWithFile('symbolic');
  const proxy = await startWaiting(sandbox, blink.exe);
  const copy = sandbox.stage(await buildBlink(), 'elsewhere');
  cpSync(linkOf(blink), linkOf(copy), { dereference: true });
  await end(proxy);
  expect(readFileSync(linkOf(copy))).not.toEqual(before.bytes);

  expect(await propertyInRun(sandbox, copy.exe)).toBe('blue');

  expect(readFileSync(linkOf(copy))).toEqual(before.bytes);
});

test.for(['leased', 'plain'])(
  'real builds stay incremental, and a clean leaves nothing, with a %s link',
  async (form) => {
    const sandbox = useSandboxWithLinks(form);
    writeBlink(sandbox, 'Blink/Blink.csproj', '<GenerateRuntimeConfigDevFile>true</GenerateRuntimeConfigDevFile>');
    const reference = '<ProjectReference Include="../Blink/Blink.csproj" />';
    writeFiles(sandbox, { 'Caller/Caller.csproj': project('', reference), 'Caller/Program.cs': 'return 0;' });
    const dotnet = async (...args: string[]) =>
      expect(await sandbox.start('dotnet', args, { env: noBuildServers }).ended).toMatchObject({ exitCode: 0 });
    const outputOf = (name: string) => {
      const folder = `${sandbox.folder}/${name}/bin/Debug/${readdirSync(`${sandbox.folder}/${name}/bin/Debug`)[0]}`;
      return { folder, exe: `${folder}/Blink` } as Fixture;
    };
    await dotnet('build', 'Blink');
    const [blink, before] = [outputOf('Blink'), stateOf(outputOf('Blink'))];

    const first = await startWaiting(sandbox, blink.exe);
    await dotnet('build', 'Caller');
    await end(first);
    expect([first.waiting.raceFree, first.events('notice'), stateOf(blink)]).toEqual([true, [], before]);
    expect(readFileSync(linkOf(outputOf('Caller')), 'utf8').trim()).toBe(before.bytes.toString().trim());

    const second = await startWaiting(sandbox, blink.exe);
    await dotnet('clean', 'Blink');
    await until('the folder is empty', () => readdirSync(blink.folder).length === 0);
    await dotnet('build', 'Blink', '--no-restore');
    // The hold may come and go several times during a slow clean and build, so an earlier notice proves nothing.
    const isSetAside = () => readdirSync(blink.folder).some((name) => name.endsWith('.original'));
    await until('the new file has a link', () => isSetAside() && second.events().at(-1).code === 'hold-regained');
    sandbox.start(blink.exe);
    expect(await second.next('stopped')).toMatchObject({ reason: 'entry' });
    await second.ended;
    expect(stateOf(blink)).toMatchObject({ files: before.files, bytes: before.bytes, mode: before.mode });
  },
);

test("the program's own startup hook still runs, and one that would displace ours is named", async () => {
  const { dll } = await buildFixture('EmptyHook');
  const { sandbox, blink } = await stageWithFile('symbolic', devFileText({ STARTUP_HOOKS: dll }));
  const proxy = await startWaiting(sandbox, blink.exe);
  expect(await propertyInRun(sandbox, blink.exe, 'STARTUP_HOOKS')).toMatch(new RegExp(`Hook.dll:${dll}$`));
  await proxy.ended;

  configure(blink, { STARTUP_HOOKS: dll });
  expect((await startWaiting(sandbox, blink.exe)).waiting).toMatchObject({
    raceFree: false,
    note: expect.stringContaining('names a startup hook of its own'),
  });
});

describe('what cannot be trusted is left alone', () => {
  async function expectLeftAlone(sandbox: Sandbox, blink: Fixture) {
    const before = stateOf(blink);
    const { waiting } = await startWaiting(sandbox, blink.exe);
    expect(waiting).toMatchObject({ raceFree: false, note: expect.stringContaining('runtimeconfig.dev.json') });
    expect(stateOf(blink)).toEqual(before);
  }

  test('a file that is not JSON', async () => {
    const { sandbox, blink } = await stageWithFile('leased', '{ "runtimeOptions": ');
    await expectLeftAlone(sandbox, blink);
  });

  test("another user's file", { tags: ['root'] }, async () => {
    const { sandbox, blink } = await stageWithFile('leased');
    chownSync(linkOf(blink), 65534, 65534);
    await expectLeftAlone(sandbox, blink);
  });

  test('a link that only looks like ours, and leads to a private file', async () => {
    const { sandbox, blink } = await stageWithFile('leased');
    writeFiles(sandbox, { 'private.txt': 'secret', 'shop/links/1-1.1.place': linkOf(blink) });
    symlinkSync(`${sandbox.folder}/private.txt`, `${sandbox.folder}/shop/links/1-1.1.json`);
    unlinkSync(linkOf(blink));
    symlinkSync(`${sandbox.folder}/shop/links/1-1.1.json`, linkOf(blink));

    await runHeadless(sandbox, ['--wait', blink.exe, '--timeout', '0.001']);

    expect([existsSync(linkOf(blink)), readFileSync(`${sandbox.folder}/private.txt`, 'utf8')]).toEqual([
      false,
      'secret',
    ]);
  });
});

test.for([
  ['nothing', '{"runtimeOptions":{"additionalProbingPaths":[]}}\t\n', undefined],
  ['a file', '{ }', '{ }'],
])(
  'a killed proxy of an earlier release, through whose link a build wrote %s, is tidied up',
  async ([, text, kept]) => {
    const sandbox = useSandboxWithLinks('leased');
    const blink = sandbox.stage(await buildBlink());
    writeFiles(sandbox, { 'home/links/1-1.1.json': text!, 'home/links/1-1.1.place': linkOf(blink) });
    symlinkSync(`${sandbox.home}/links/1-1.1.json`, linkOf(blink));

    await startCli(sandbox, ['uninstall']).ended;

    expect([attempt(() => readFileSync(linkOf(blink), 'utf8')), existsSync(sandbox.home)]).toEqual([kept, false]);
  },
);
