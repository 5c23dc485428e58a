// @module-tag slow
import { chmodSync, chownSync, cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { readlinkSync, renameSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { attempt } from '../../protocol/errors.js';
import { cliPath, startCli, startHeadless } from '../support/cli.js';
import { until } from '../support/leftovers.js';
import { hasLink, isStopped, linkOf, startWhileFrozen } from '../support/links.js';
import { buildBlink, ranNormally } from '../support/programs.js';
import { noBuildServers, writeBlink } from '../support/projects.js';
import { useSandbox } from '../support/use-sandbox.js';

async function waitForBlink() {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const files = readdirSync(blink.folder);
  const proxy = startHeadless(sandbox, ['--wait', blink.exe]);
  await proxy.next('waiting');
  expect(hasLink(blink)).toBe(true);
  return { sandbox, blink, proxy, files };
}

test('the folder can be read, archived and copied, and each copy runs, during the wait and after it', async () => {
  const { sandbox, blink, proxy, files } = await waitForBlink();
  const script =
    'tar cf a.tar app; mkdir untarred; tar xf a.tar -C untarred; grep -rq Blink app; cat app/*.json; cp -r app linked; cp -rL app whole';
  expect(await sandbox.start('sh', ['-ec', script]).ended).toMatchObject({ exitCode: 0, stderr: '' });
  const runCopies = async () => {
    for (const copy of ['untarred/app', 'linked', 'whole']) {
      expect(await sandbox.start(`${sandbox.folder}/${copy}/Blink`).ended).toMatchObject(ranNormally);
    }
  };

  await runCopies();
  await startWhileFrozen(proxy, () => [sandbox.start(blink.exe)]);
  await proxy.ended;
  await runCopies();

  expect(proxy.events()).toMatchObject(['waiting', 'attached', 'stopped', 'exited'].map((event) => ({ event })));
  expect([readdirSync(blink.folder), readdirSync(`${sandbox.home}/links`)]).toEqual([files, []]);
});

test('a build, a clean and a removal of the output work during the wait', async () => {
  const sandbox = useSandbox();
  writeBlink(sandbox, 'Blink/Blink.csproj');
  const proxy = startHeadless(sandbox, ['--wait', 'Blink', '--match-args', sandbox.token]);
  await proxy.next('waiting');
  const run = async (script: string) =>
    expect(await sandbox.start('sh', ['-ec', script], { env: noBuildServers }).ended).toMatchObject({
      exitCode: 0,
      stderr: '',
    });
  const link = `${sandbox.folder}/out/Blink.runtimeconfig.dev.json`;

  await run('dotnet build Blink -o out -warnaserror');
  await until('it has a link', () => existsSync(link));
  await run('cp -r out kept; dotnet clean Blink -o out -warnaserror');
  expect(readdirSync(`${sandbox.folder}/out`)).toEqual([path.basename(link)]);
  const hasOwnLink = '[ -e out/*.dev.json ] && ! [ out/*.dev.json -ef kept/*.dev.json ]';
  await run(`for round in 1 2 3 4 5; do rm -r out; cp -r kept out; until ${hasOwnLink}; do sleep 0.01; done; done`);
});

test('a link does not vanish under whoever is emptying its folder, and holds the program once that is back', async () => {
  const { sandbox, blink, proxy } = await waitForBlink();
  const [configuration, target] = [`${blink.exe}.runtimeconfig.json`, readlinkSync(linkOf(blink))];
  renameSync(configuration, `${sandbox.folder}/aside`);
  // By the time that the proxy has let a reader through, it has heard of the change.
  for (let reader = 0; reader < 2; reader++) {
    expect(await sandbox.start('cat', [linkOf(blink)]).ended).toMatchObject({ exitCode: 0 });
  }
  expect(readlinkSync(linkOf(blink))).toBe(target);

  await startWhileFrozen(proxy, () => {
    renameSync(`${sandbox.folder}/aside`, configuration);
    return [sandbox.start(blink.exe)];
  });
  expect((await proxy.next('stopped')).reason).toBe('entry');
});

test("what an old SDK's build writes through the link stays", async () => {
  const { sandbox, blink, proxy } = await waitForBlink();
  await sandbox.start('sh', ['-c', 'echo "{ }" >"$0"', linkOf(blink)]).ended;
  proxy.child.kill('SIGTERM');
  await proxy.ended;
  expect([hasLink(blink), readFileSync(linkOf(blink), 'utf8')]).toEqual([false, '{ }\n']);
});

test('a folder that cannot be written is named', { tags: ['root'] }, async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  chownSync(blink.folder, 65534, 65534);
  chmodSync(blink.folder, 0o755);
  const wait = [process.execPath, cliPath, '--wait', blink.exe, '--timeout', '0.001'];
  const { stderr } = await sandbox.start('setpriv', ['--bounding-set=-dac_override', ...wait]).ended;
  expect(stderr).toContain(
    'May miss the first lines: app is not writable. Start the program with "-- COMMAND" instead.',
  );
});

test.for([
  ['the next proxy', (token: string) => ['--wait', token, '--timeout', '0.001']],
  ['uninstall', () => ['uninstall']],
] as const)("a killed proxy's link holds nothing, and %s removes it", async ([, args]) => {
  const { sandbox, blink, proxy, files } = await waitForBlink();
  proxy.child.kill('SIGKILL');
  await proxy.ended;
  expect(await sandbox.start(blink.exe).ended).toMatchObject(ranNormally);
  await startCli(sandbox, args(sandbox.token)).ended;
  expect(readdirSync(blink.folder)).toEqual(files);
});

test('a link that was copied along with the folder gives way to a new one', async () => {
  const { sandbox, blink } = await waitForBlink();
  cpSync(blink.folder, `${sandbox.folder}/copy`, { recursive: true, verbatimSymlinks: true });
  const proxy = startHeadless(sandbox, ['--wait', 'copy/Blink']);
  await proxy.next('waiting');
  await startWhileFrozen(proxy, () => [sandbox.start(`${sandbox.folder}/copy/Blink`)]);
  expect([(await proxy.next('stopped')).reason, hasLink(blink)]).toEqual(['entry', true]);
});

test('a proxy that Ctrl-Z has suspended holds no one, and says so when it goes on', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  // The kernel ignores this signal unless a shell has the process as a job.
  const job = [
    '-c',
    'set -m; "$@" </dev/null & echo $!; read never',
    'bash',
    process.execPath,
    cliPath,
    '--json',
    '--wait',
    blink.exe,
  ];
  const shell = sandbox.start('bash', job);
  const pid = Number(await shell.lines.next((line) => /^\d+$/.test(line)));
  onTestFinished(() => void attempt(() => process.kill(pid, 'SIGKILL')));
  await shell.lines.next((line) => line.includes('"waiting"'));

  process.kill(pid, 'SIGTSTP');
  await until('it has stopped', () => isStopped(pid));
  expect([hasLink(blink), readdirSync(`${sandbox.home}/handshake`)]).toEqual([false, []]);
  expect(await sandbox.start(blink.exe).ended).toMatchObject(ranNormally);

  process.kill(pid, 'SIGCONT');
  await shell.lines.next((line) => line.includes('"code":"suspended"'));
  sandbox.start(blink.exe);
  await shell.lines.next((line) => line.includes('"reason":"entry"'));
});

test('--no-gate makes no link', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const { note } = await startHeadless(sandbox, ['--wait', blink.exe, '--no-gate']).next('waiting');
  expect([note, hasLink(blink)]).toEqual([
    expect.stringMatching(/^May miss .* Start the program with "-- COMMAND" instead\.$/),
    false,
  ]);
});
