import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { runHeadless, startHeadless } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { until } from '../support/leftovers.js';
import { stageAgentCalls, stageBlink } from './programs.js';
import { describeUnderWine, useWine } from './rig/index.js';

describeUnderWine('the ways of Windows', () => {
  test.for(['a program', 'a .cmd'])('%s as the command has a console, no window, and its own words', async (kind) => {
    const wine = await useWine();
    const script = wine.stageScript('show-console');
    const program = kind === 'a .cmd' ? [wine.writeBatch('show.cmd', `node "${script}" %*`)] : ['node', script];
    const args = ['two words', 'a&b|c>d', '', 'end\\', ...(kind === 'a .cmd' ? [] : ['say "é"', '%PATH%'])];
    const env = { shade: 'dark', SHADE: 'light' };

    const editor = await Editor.attach(wine, { processName: wine.token, command: [...program, ...args], env });

    const { output } = await editor.event('output', ({ category }) => category === 'stdout');
    expect(JSON.parse(output)).toEqual({ hasConsole: true, hasWindow: false, args, shade: 'light' });
  });

  test('the output of a command that is left running is thrown away', async () => {
    const wine = await useWine();
    const command = ['node', wine.stageScript('write-until-discarded')];
    const editor = await Editor.attach(wine, { processName: wine.token, command });
    await editor.event('output', ({ category }) => category === 'stdout');

    await editor.disconnect();

    await until('the command has seen that', () => existsSync(`${wine.folder}/discarded`));
  });

  test('the process table describes a process, and agrees with the agent on its key', async () => {
    const wine = await useWine();
    const { exe } = await stageAgentCalls(wine);
    const [args, cwd] = [['seconds', '600', 'two "words"'], wine.makeFolder('else where')];
    const target = wine.start(exe, args, { cwd, env: { SHADE: 'a=b' } });
    await target.errorLines.next((line) => line.endsWith('s left.'));

    const { key, mainThread, ...rest } = JSON.parse((await wine.startScript('describe-waiter').ended).stdout);

    const owner = os.userInfo().username;
    const record = { ...key, executable: exe, argv: [exe, ...args], cwd: wine.toWindows(cwd), owner, mine: true };
    expect(rest).toEqual({ record, shade: 'a=b', aliveness: [true, false] });
    const editor = await Editor.attach(wine, { processId: key.pid });
    expect((await editor.stop()).threadId).toBe(mainThread);
  });

  test('a missing command gives 127', async () => {
    const wine = await useWine();

    const { events, exitCode } = await runHeadless(wine, ['--wait', wine.token, '--', 'no-such-program']);

    expect(events('error')).toMatchObject([
      { code: 'command-not-found', message: expect.stringContaining('does not exist') },
    ]);
    expect(exitCode).toBe(127);
  });

  test('a closed output gives 141', async () => {
    const wine = await useWine();
    const { exe } = await stageBlink(wine);
    const proxy = startHeadless(wine, ['--wait', exe, '--', exe]);

    proxy.child.stdout.destroy();

    expect((await proxy.ended).exitCode).toBe(141);
  });

  test('a handshake file is replaced although someone is reading it', async () => {
    const wine = await useWine();

    expect(await wine.startScript('replace-while-read').ended).toMatchObject({ exitCode: 0, stdout: 'EPERM\nnew' });
  });

  test("netcoredbg is installed from its zip, and is preferred to Mason's .CMD on PATH", async () => {
    const wine = await useWine();
    wine.makeFolder('mason/bin');
    const wrapper = wine.writeBatch('mason/bin/netcoredbg.cmd');
    wine.env.WINEPATH += `;${wine.toWindows(wine.folder)}\\mason\\bin`;
    // This stands in for netcoredbg, which is in no registry. An install only checks that it exits with status 0.
    const standIn = readFileSync(wine.toLinux('C:\\windows\\system32\\whoami.exe'));
    const zip = zipSync({ netcoredbg: { 'netcoredbg.exe': standIn } });
    writeFileSync(`${wine.folder}/release.zip`, zip);

    const sum = createHash('sha256').update(zip).digest('hex');
    const { stdout } = await wine.startScript('install-netcoredbg', 'release.zip', sum).ended;

    expect(stdout.split('\n')).toEqual([wrapper, wine.toWindows(`${wine.home}/netcoredbg/netcoredbg.exe`)]);
  });
});
