import { existsSync, linkSync, readdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { gateFile } from '../../adapter/platform/linux/gate-files.js';
import { startCli, startHeadless } from '../support/cli.js';
import { useSandbox } from '../support/use-sandbox.js';
import { installArchive, makeArchive } from '../support/mirror.js';

test('it waits its turn, removes all that was stored, and warns of the variables', async () => {
  const sandbox = useSandbox();
  await installArchive(sandbox, makeArchive(sandbox));
  await startCli(sandbox, ['env']).ended;
  const proxy = startHeadless(sandbox, ['--wait', sandbox.token]);
  await proxy.next('waiting');

  expect(await startCli(sandbox, ['uninstall']).ended).toMatchObject({
    exitCode: 2,
    stderr: `attach-proxy (pid ${proxy.pid}) is waiting for a program. End it first.`,
  });
  proxy.child.kill('SIGKILL');
  await proxy.ended;
  // What a proxy leaves when it is killed with a gate in place.
  const gate = gateFile({ pid: proxy.pid, start: 1 });
  const receipt = `/dev/shm/attach-proxy.${proxy.pid}-1.${proxy.pid}-1`;
  writeFileSync(gate, '');
  linkSync(gate, receipt);
  const { exitCode, stderr } = await startCli(sandbox, ['uninstall']).ended;

  expect(exitCode).toBe(0);
  expect([sandbox.home, gate, receipt].filter(existsSync)).toEqual([]);
  expect(stderr).toMatch(/DOTNET_STARTUP_HOOKS in your shells .* build-server shutdown/);
});

test("the user's own files stay, even in folders that have our names", async () => {
  const sandbox = useSandbox();
  const folders = ['handshake', 'hook', 'netcoredbg'];
  const files = ['notes.txt', 'handshake/notes.txt', 'hook/pre-commit', 'netcoredbg/netcoredbg'];
  for (const folder of folders) sandbox.makeFolder(`home/${folder}`);
  for (const file of files) writeFileSync(`${sandbox.home}/${file}`, '');
  await startCli(sandbox, ['env']).ended;

  const { stdout } = await startCli(sandbox, ['uninstall']).ended;

  expect(readdirSync(sandbox.home, { recursive: true }).sort()).toEqual([...folders, ...files].sort());
  expect(stdout).toBe(`Kept ${sandbox.home}: what is left in it is not attach-proxy's.`);
});

test('with nothing stored, it says so', async () => {
  const sandbox = useSandbox();

  expect(await startCli(sandbox, ['uninstall']).ended).toMatchObject({
    exitCode: 0,
    stdout: `Nothing is stored in ${sandbox.home}.`,
    stderr: '',
  });
});
