import { cpSync, existsSync, mkdirSync, renameSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { beforeAll, describe, expect } from 'vitest';
import { buildFixture, type Fixture } from '../support/fixtures.js';
import { hookOn, keyOf, statOf, test, until, type Home } from './rig.js';

const ranNormally = { exitCode: 7, stdout: 'blink 42', stderr: '' };
const watch = `watch-${keyOf(process.pid)}-1`;

let blink: Fixture;
beforeAll(async () => void (blink = await buildFixture('Blink')));

describe('it runs the program at once and silently', () => {
  test('with no home folder, and creates none', async ({ home }) => {
    expect(await home.start(blink.exe, [], hookOn).done).toEqual(ranNormally);
    expect(existsSync(home.path)).toBe(false);
  });

  test('when the home is not a folder', async ({ home }) => {
    writeFileSync(home.path, '');

    expect(await home.start(blink.exe, [], hookOn).done).toEqual(ranNormally);
  });

  test.for(['other', 'blin', 'link', 'blink?', '*x*', 'blink.dll', ''])(
    'when the watch is for %j',
    async (name, { home }) => {
      home.write(watch, { name: [name] });
      await expectNoOffer(home);
    },
  );

  test('when the watch has no names', async ({ home }) => {
    home.write(watch);
    await expectNoOffer(home);
  });

  test('when the proxy is dead', async ({ home }) => {
    const proxy = home.start('cat');
    home.write(`watch-${proxy.key}-1`, { name: ['*'] });
    proxy.child.kill();
    await proxy.done;

    await expectNoOffer(home);
  });

  test('when the proxy is a zombie', async ({ home }) => {
    const parent = home.start('sh', ['-c', 'sleep 600 & echo $!; exec cat']);
    const pid = Number(await until(() => parent.output.stdout));
    home.write(`watch-${keyOf(pid)}-1`, { name: ['*'] });
    // cat never reaps the child that it inherits, but the shell would.
    parent.child.stdin.write('cat runs');
    await until(() => parent.output.stdout.includes('cat runs'));
    process.kill(pid);
    await until(() => statOf(pid)[0] === 'Z');

    await expectNoOffer(home);
  });

  test("when another process has the proxy's pid", async ({ home }) => {
    home.write(`watch-${process.pid}-1-1`, { name: ['*'] });
    await expectNoOffer(home);
  });

  test.for([
    ['empty', ''],
    ['half written', 'attach-proxy 1\nname=*\n'],
    ['of a later version', 'attach-proxy 2\nname=*\nend\n'],
    ['oversized', `attach-proxy 1\nname=*\npadding=${'x'.repeat(65_536)}\nend\n`],
  ])('when the watch is %s', async ([, text], { home }) => {
    home.write(watch, text);
    await expectNoOffer(home);
  });

  test('when the watches are drafts, misnamed, or not plain files', async ({ home }) => {
    for (const name of [`${watch}.tmp`, 'watch-', 'watch-self-1-1']) home.write(name, { name: ['*'] });
    const [pipe, link, folder] = [1, 2, 3].map((n) => path.join(home.handshake, `${watch}${n}`));
    await execa('mkfifo', [pipe!]);
    symlinkSync(pipe!, link!);
    mkdirSync(folder!);

    await expectNoOffer(home);
  });

  async function expectNoOffer(home: Home) {
    // Even an offer that is taken back changes the time of its folder.
    utimesSync(home.handshake, 0, 0);
    expect(await home.start(blink.exe, [], hookOn).done).toEqual(ranNormally);
    expect(statSync(home.handshake).mtimeMs).toBe(0);
  }
});

describe('it holds the program', () => {
  test.for(['blink', '*', 'b?i*', '*l*k*'])(
    'for a watch for %j, until the offer is deleted',
    async (name, { home }) => {
      home.write(watch, { unknown: ['key'], name: ['other', name] });
      const { key, output, done } = home.start('dotnet', [blink.dll, 'now'], { ...hookOn, TMPDIR: home.scratch });
      home.write(`claim-${key}`);

      const offer = await home.file('hook');
      expect(offer).toBe(`hook-${key}-${process.pid}.1`);
      expect(home.read(offer)).toEqual({
        program: [blink.dll],
        temp: [`${home.scratch}/`],
        command: [`dotnet ${blink.dll} now`],
      });
      expect(output.stdout).toBe('');
      home.remove(offer);
      expect(await done).toEqual(ranNormally);
    },
  );

  test('for a watch for the name of its executable', async ({ home }) => {
    const exe = path.join(home.scratch, 'Über 100%.exe');
    cpSync(blink.folder, home.scratch, { recursive: true });
    renameSync(path.join(home.scratch, 'Blink'), exe);
    home.write(watch, { name: ['über 100%'] });

    const { key } = home.start(exe, [], hookOn);

    expect(await home.file('hook')).toContain(key);
  });

  test('for each watch in turn', async ({ home }) => {
    for (const n of [1, 2]) home.write(`watch-${keyOf(process.pid)}-${n}`, { name: ['blink'] });
    const { key, done } = home.start(blink.exe, [], hookOn);
    home.write(`claim-${key}`);

    const first = await home.file('hook');
    expect(home.files('hook')).toEqual([first]);
    home.remove(first);
    const second = await home.file('hook');
    home.remove(second);

    expect([first, second].sort()).toEqual([1, 2].map((n) => `hook-${key}-${process.pid}.${n}`));
    expect(await done).toEqual(ranNormally);
  });

  test.for(['netcoreapp3.1', 'net6.0'])('on %s', async (TargetFramework, { home }) => {
    const old = await buildFixture('Blink', {
      properties: {
        TargetFramework,
        // The restore ignores the line above.
        TargetFrameworks: TargetFramework,
        LangVersion: '10',
        SelfContained: 'true',
        UseCurrentRuntimeIdentifier: 'true',
        // Old runtimes do not know this system's ICU.
        InvariantGlobalization: 'true',
      },
    });
    expect(await home.start(old.exe, [], hookOn).done).toEqual(ranNormally);

    home.write(watch, { name: ['blink'] });
    const { key, done } = home.start(old.exe, [], hookOn);
    home.write(`claim-${key}`);
    const offer = await home.file('hook');
    expect(home.read(offer)?.program).toEqual([old.dll]);
    home.remove(offer);
    expect(await done).toEqual(ranNormally);
  });
});

// The limit of 45 s would free these too, so each has less time than that.
describe('it lets go of a claimed program', { timeout: 30_000 }, () => {
  test.for(['stops watching', 'dies'])('when the proxy %s', async (ending, { home }) => {
    const proxy = home.start('cat');
    home.write(`watch-${proxy.key}-1`, { name: ['blink'] });
    const { key, done } = home.start(blink.exe, [], hookOn);
    home.write(`claim-${key}`);
    await home.file('hook');

    if (ending === 'dies') proxy.child.kill('SIGKILL');
    else home.remove(`watch-${proxy.key}-1`);

    expect(await done).toEqual(ranNormally);
    expect(home.files('hook')).toEqual([]);
  });
});
