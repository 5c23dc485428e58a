import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import which from 'which';
import { startCli } from '../support/cli.js';
import { repo } from '../support/fixtures.js';
import { useSandbox } from '../support/use-sandbox.js';

const awkward = `it's "a" $HOME \`id\` $(id) \\' \u2019 é *\n!`;
const show = `"${process.execPath}" -p 'JSON.stringify([process.env.ATTACH_PROXY_HOME, process.env.DOTNET_STARTUP_HOOKS])'`;

test.for([
  ['sh', 'sh', show],
  ['bash', 'sh', show],
  ['zsh', 'sh', show],
  ['fish', 'fish', show],
  ['pwsh', 'pwsh', `& ${show}`],
])('%s gets an awkward path exactly', async ([program, shell, command], { skip }) => {
  skip(!which.sync(program!, { nothrow: true }), `${program} is not installed`);
  const sandbox = useSandbox();
  const home = path.join(sandbox.folder, awkward);
  const env = { ATTACH_PROXY_HOME: home, DOTNET_STARTUP_HOOKS: '/other.dll' };
  const { stdout: script } = await startCli(sandbox, ['env', '--shell', shell!], { env }).ended;

  const shown = await sandbox.start(program!, ['-c', `${script}\n${command}`], { env: { HOME: sandbox.folder } }).ended;

  const hook = path.join(home, 'hook/AttachProxy.Hook.dll');
  expect(JSON.parse(shown.stdout)).toEqual([home, `${hook}:/other.dll`]);
  expect(existsSync(hook)).toBe(true);
});

test('cmd gets what it can quote, and is refused what it cannot', async () => {
  const sandbox = useSandbox();
  const run = (name: string) =>
    startCli(sandbox, ['env', '--shell', 'cmd'], { env: { ATTACH_PROXY_HOME: `${sandbox.folder}/${name}` } }).ended;

  expect((await run('a & b')).stdout).toContain(`set "ATTACH_PROXY_HOME=${sandbox.folder}/a & b"`);
  expect(await run('100%')).toMatchObject({ exitCode: 2, stdout: '', stderr: expect.stringContaining('--shell pwsh') });
});

test('--json gives one object', async () => {
  const sandbox = useSandbox();

  const { stdout } = await startCli(sandbox, ['env', '--json']).ended;

  const hook = path.join(sandbox.home, 'hook/AttachProxy.Hook.dll');
  expect(JSON.parse(stdout)).toEqual({ ATTACH_PROXY_HOME: sandbox.home, DOTNET_STARTUP_HOOKS: hook });
});

test('agent prints the whole wait loop', async () => {
  const { stdout } = await startCli(useSandbox(), ['agent']).ended;

  expect(`${stdout}\n`).toBe(readFileSync(path.join(repo, 'agent/Agent.cs'), 'utf8'));
});
