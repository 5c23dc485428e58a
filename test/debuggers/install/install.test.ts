import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import type { RequestListener } from 'node:http';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { pinnedRelease } from '../../../adapter/debuggers/install/releases.js';
import { runHeadless, startCli } from '../../support/cli.js';
import { netcoredbg } from '../../support/peers.js';
import { buildBlink } from '../../support/programs.js';
import { useSandbox } from '../../support/use-sandbox.js';
import { installArchive, makeArchive, startMirror } from '../../support/mirror.js';

const outputOf = (executable: string) => execFileSync(executable, { encoding: 'utf8' }).trim();

test('a release is fetched through a redirect, with progress, and replaces the one before', async () => {
  const sandbox = useSandbox();
  await installArchive(sandbox, makeArchive(sandbox));
  const archive = makeArchive(sandbox, 'echo two');
  const location = await startMirror(archive);
  const source = await startMirror((_, response) => response.writeHead(302, { location }).end());
  const onProgress = vi.fn();

  const executable = await installArchive(sandbox, archive, source, onProgress);

  expect(executable).toBe(path.join(sandbox.home, 'netcoredbg/netcoredbg'));
  expect(outputOf(executable)).toBe('two');
  expect(onProgress).toHaveBeenLastCalledWith(archive.length, archive.length);
  expect(readdirSync(sandbox.home)).toEqual(['netcoredbg']);
});

test('a release is taken from a file', async () => {
  const sandbox = useSandbox();
  const [archive, file] = [makeArchive(sandbox), path.join(sandbox.folder, 'release.tar.gz')];
  writeFileSync(file, archive);

  expect(outputOf(await installArchive(sandbox, archive, file))).toBe('one');
});

test('once installed, it is the debugger that is chosen (netcoredbg)', { tags: ['netcoredbg'] }, async () => {
  const sandbox = useSandbox();
  const pack = ['-cf', '-', '--transform', 's,^\\.,netcoredbg,', '.'];
  await installArchive(sandbox, execFileSync('tar', pack, { cwd: path.dirname(netcoredbg!), maxBuffer: Infinity }));
  const { exe } = sandbox.stage(await buildBlink());

  const { events } = await runHeadless(sandbox, ['--wait', exe, '--debugger', 'auto', '--', exe]);

  expect(events('attached')).toMatchObject([{ debugger: 'netcoredbg' }]);
  expect(events('stopped')).toMatchObject([{ reason: 'entry' }]);
});

test('whatever goes wrong, it says why, and the install before is left whole', async () => {
  const sandbox = useSandbox();
  const executable = await installArchive(sandbox, makeArchive(sandbox));
  const good = makeArchive(sandbox, 'echo two');
  const cutOff: RequestListener = (_, response) =>
    response.writeHead(200, { 'content-length': good.length }).write(good.subarray(0, 20), () => response.destroy());
  const faults: [RegExp, Buffer, string?][] = [
    [/is not the pinned release, so it was not unpacked/, good, await startMirror(makeArchive(sandbox, 'echo three'))],
    [
      /the server answered 404 Not Found\. .*--from/,
      good,
      await startMirror((_, response) => response.writeHead(404).end()),
    ],
    [/^Cannot get http.*Try again/, good, await startMirror(cutOff)],
    [/^Cannot get .*no such file/, good, path.join(sandbox.folder, 'none')],
    [/^tar could not unpack/, good.subarray(0, 40)],
    [/has no netcoredbg\/netcoredbg/, makeArchive(sandbox, '', 'other')],
    [/does not run here \(wrong libc\)/, makeArchive(sandbox, 'echo wrong libc >&2; exit 1')],
  ];

  for (const [message, archive, source] of faults) {
    await expect(installArchive(sandbox, archive, source)).rejects.toThrow(message);
    expect(outputOf(executable)).toBe('one');
    expect(readdirSync(sandbox.home)).toEqual(['netcoredbg']);
  }
});

test("a netcoredbg folder of the user's own is not replaced", async () => {
  const sandbox = useSandbox();
  const folder = sandbox.makeFolder('home/netcoredbg');
  writeFileSync(`${folder}/notes.txt`, '');

  await expect(installArchive(sandbox, makeArchive(sandbox))).rejects.toThrow('did not put there');

  expect(readdirSync(folder)).toEqual(['notes.txt']);
});

test('the command holds a mirror to the pinned sum', async () => {
  const sandbox = useSandbox();
  const source = await startMirror(makeArchive(sandbox));

  const { exitCode, stderr } = await startCli(sandbox, ['install', 'netcoredbg', '--from', source]).ended;

  expect(stderr).toContain(`and should be ${pinnedRelease().sha256}.`);
  expect(exitCode).toBe(125);
  expect(readdirSync(sandbox.home)).toEqual([]);
});

test.for(['SIGINT', 'SIGKILL'] as const)('%s during the download leaves nothing for good', async (signal) => {
  const sandbox = useSandbox();
  const source = await startMirror((_, response) =>
    response.writeHead(200, { 'content-length': 3e6 }).write(Buffer.alloc(1e6)),
  );
  const installer = startCli(sandbox, ['install', 'netcoredbg', '--from', source]);
  await installer.errorLines.next((line) => line === '1.0 of 3.0 MB');

  installer.child.kill(signal);

  expect((await installer.ended).exitCode).toBe(signal === 'SIGINT' ? 130 : null);
  expect(readdirSync(sandbox.home)).toEqual(signal === 'SIGINT' ? [] : [expect.stringMatching(/^\.installing-/)]);
  await installArchive(sandbox, makeArchive(sandbox));
  expect(readdirSync(sandbox.home)).toEqual(['netcoredbg']);
});

test('a system that has no release is told what to use', () => {
  expect(() => pinnedRelease('linux s390x')).toThrow(/no release for linux s390x.*built-in debugger/);
});
