import { cpSync, existsSync, mkdirSync, renameSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect } from 'vitest';
import type { Fixture } from '../support/fixtures.js';
import { buildBlink, ranNormally } from '../support/programs.js';
import type { Sandbox } from '../support/sandbox.js';
import { hookOn, keyOf, namespace, statOf, test, until, type Handshake } from './rig.js';

const watch = `watch-${keyOf(process.pid)}-1`;

let blink: Fixture;
beforeAll(async () => void (blink = await buildBlink()));

describe('it runs the program at once and silently', () => {
  test('with no home folder, and creates none', async ({ sandbox }) => {
    expect(await sandbox.start(blink.exe, [], { env: hookOn }).ended).toMatchObject(ranNormally);
    expect(existsSync(sandbox.home)).toBe(false);
  });

  test('when the home is not a folder', async ({ sandbox }) => {
    writeFileSync(sandbox.home, '');

    expect(await sandbox.start(blink.exe, [], { env: hookOn }).ended).toMatchObject(ranNormally);
  });

  test.for(['other', 'blin', 'link', 'blink?', '*x*', 'blink.dll', ''])(
    'when the watch is for %j',
    async (name, { sandbox, handshake }) => {
      handshake.write(watch, { name: [name] });
      await expectNoOffer(sandbox, handshake);
    },
  );

  test('when the watch has no names', async ({ sandbox, handshake }) => {
    handshake.write(watch);
    await expectNoOffer(sandbox, handshake);
  });

  test('when the proxy is dead', async ({ sandbox, handshake }) => {
    const proxy = sandbox.start('cat');
    handshake.write(`watch-${keyOf(proxy.pid)}-1`, { name: ['*'] });
    proxy.child.kill();
    await proxy.ended;

    await expectNoOffer(sandbox, handshake);
  });

  test('when the proxy is a zombie', async ({ sandbox, handshake }) => {
    const parent = sandbox.start('sh', ['-c', 'sleep 600 & echo $!; exec cat']);
    const pid = Number(await parent.lines.next(Boolean));
    handshake.write(`watch-${keyOf(pid)}-1`, { name: ['*'] });
    // cat never reaps the child that it inherits, but the shell would.
    parent.child.stdin.write('cat runs\n');
    await parent.lines.next((line) => line === 'cat runs');
    process.kill(pid);
    await until(() => statOf(pid)[0] === 'Z');

    await expectNoOffer(sandbox, handshake);
  });

  test("when another process has the proxy's pid", async ({ sandbox, handshake }) => {
    handshake.write(`watch-${process.pid}-1-1`, { name: ['*'] });
    await expectNoOffer(sandbox, handshake);
  });

  test.for([
    ['empty', ''],
    ['half written', 'attach-proxy 1\nname=*\n'],
    ['of a later version', 'attach-proxy 2\nname=*\nend\n'],
    ['oversized', `attach-proxy 1\nname=*\npadding=${'x'.repeat(65_536)}\nend\n`],
  ])('when the watch is %s', async ([, text], { sandbox, handshake }) => {
    handshake.write(watch, text);
    await expectNoOffer(sandbox, handshake);
  });

  test('when the watches are drafts, misnamed, or not plain files', async ({ sandbox, handshake }) => {
    for (const name of [`${watch}.tmp`, 'watch-', 'watch-self-1-1']) handshake.write(name, { name: ['*'] });
    const [pipe, link, folder] = [1, 2, 3].map((n) => path.join(handshake.folder, `${watch}${n}`));
    await execa('mkfifo', [pipe!]);
    symlinkSync(pipe!, link!);
    mkdirSync(folder!);

    await expectNoOffer(sandbox, handshake);
  });

  async function expectNoOffer(sandbox: Sandbox, handshake: Handshake) {
    // The folder's modification time would show even an offer that was written and then removed.
    utimesSync(handshake.folder, 0, 0);
    expect(await sandbox.start(blink.exe, [], { env: hookOn }).ended).toMatchObject(ranNormally);
    expect(statSync(handshake.folder).mtimeMs).toBe(0);
  }
});

describe('it holds the program', () => {
  test.for(['blink', '*', 'b?i*', '*l*k*'])(
    'for a watch for %j, until the offer is deleted',
    async (name, { sandbox, handshake }) => {
      handshake.write(watch, { unknown: ['key'], name: ['other', name] });
      const { pid, lines, ended } = sandbox.start('dotnet', [blink.dll, 'now'], {
        env: { ...hookOn, TMPDIR: sandbox.folder },
      });
      handshake.write(`claim-${keyOf(pid)}`);

      const offer = await handshake.file('hook');
      expect(offer).toBe(`hook-${keyOf(pid)}-${process.pid}.1`);
      expect(handshake.read(offer)).toEqual({
        program: [blink.dll],
        temp: [`${sandbox.folder}/`],
        command: [`dotnet ${blink.dll} now`],
        namespace: [namespace],
      });
      expect(lines.all).toEqual([]);
      handshake.remove(offer);
      expect(await ended).toMatchObject(ranNormally);
    },
  );

  test('for a watch for the name of its executable', async ({ sandbox, handshake }) => {
    const exe = path.join(sandbox.folder, 'Über 100%.exe');
    cpSync(blink.folder, sandbox.folder, { recursive: true });
    renameSync(path.join(sandbox.folder, 'Blink'), exe);
    handshake.write(watch, { name: ['über 100%'] });

    const { pid } = sandbox.start(exe, [], { env: hookOn });

    expect(await handshake.file('hook')).toContain(keyOf(pid));
  });

  test('for each watch in turn', async ({ sandbox, handshake }) => {
    for (const n of [1, 2]) handshake.write(`watch-${keyOf(process.pid)}-${n}`, { name: ['blink'] });
    const { pid, ended } = sandbox.start(blink.exe, [], { env: hookOn });
    const key = keyOf(pid);
    handshake.write(`claim-${key}`);

    const first = await handshake.file('hook');
    expect(handshake.files('hook')).toEqual([first]);
    handshake.remove(first);
    const second = await handshake.file('hook');
    handshake.remove(second);

    expect([first, second].sort()).toEqual([1, 2].map((n) => `hook-${key}-${process.pid}.${n}`));
    expect(await ended).toMatchObject(ranNormally);
  });

  test.for(['netcoreapp3.1', 'net6.0'])(
    'on %s',
    { tags: ['other-runtime'] },
    async (TargetFramework, { sandbox, handshake }) => {
      const old = await buildBlink({
        TargetFramework,
        LangVersion: '10',
        SelfContained: 'true',
        UseCurrentRuntimeIdentifier: 'true',
        // Old runtimes do not know this system's ICU.
        InvariantGlobalization: 'true',
      });
      expect(await sandbox.start(old.exe, [], { env: hookOn }).ended).toMatchObject(ranNormally);

      handshake.write(watch, { name: ['blink'] });
      const { pid, ended } = sandbox.start(old.exe, [], { env: hookOn });
      handshake.write(`claim-${keyOf(pid)}`);
      const offer = await handshake.file('hook');
      expect(handshake.read(offer)?.program).toEqual([old.dll]);
      handshake.remove(offer);
      expect(await ended).toMatchObject(ranNormally);
    },
  );
});

// The hook's limit of 45 s would also free these programs, so each must finish sooner than that.
describe('it lets go of a claimed program', { timeout: 30_000 }, () => {
  test.for(['stops watching', 'dies'])('when the proxy %s', async (ending, { sandbox, handshake }) => {
    const proxy = sandbox.start('cat');
    handshake.write(`watch-${keyOf(proxy.pid)}-1`, { name: ['blink'] });
    const { pid, ended } = sandbox.start(blink.exe, [], { env: hookOn });
    handshake.write(`claim-${keyOf(pid)}`);
    await handshake.file('hook');

    if (ending === 'dies') proxy.child.kill('SIGKILL');
    else handshake.remove(`watch-${keyOf(proxy.pid)}-1`);

    expect(await ended).toMatchObject(ranNormally);
    expect(handshake.files('hook')).toEqual([]);
  });
});
