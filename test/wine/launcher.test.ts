// Windows creates a process suspended, and its creator then resumes it. These tests end a session between the two.
import { expect, test } from 'vitest';
import { attempt } from '../../protocol/errors.js';
import { Editor } from '../support/editor.js';
import { debuggersOf, processesOf, until } from '../support/leftovers.js';
import { describeUnderWine, useWine } from './rig/index.js';

/** Freezes a process as soon as it appears. Under Wine, its creator waits for it. Returns a function that thaws it. */
async function freezeAtBirth(find: () => { pid: number } | undefined) {
  await until('the process has appeared', find, 60_000);
  const { pid } = find();
  process.kill(pid, 'SIGSTOP');
  return () => attempt(() => process.kill(pid, 'SIGCONT'));
}

describeUnderWine('a process that is still being created', () => {
  test('is not left suspended when the proxy is killed', async () => {
    const wine = await useWine();
    const configured = Editor.open(wine).configure({ processName: wine.token });
    const thaw = await freezeAtBirth(() => debuggersOf(wine)[0]);
    await configured;

    wine.killProxies();
    await until('the proxy has ended', () => !processesOf(wine).some(({ argv }) => argv[1]?.endsWith('cli.js')));
    thaw();

    await until('every process has ended', () => wine.livePids.length === 0, 60_000);
  });

  test('is ended by stopCommand', async () => {
    const wine = await useWine();
    const command = ['node', '--eval', 'setInterval(() => {}, 1000)'];
    const editor = Editor.open(wine);
    const configured = editor.configure({ processName: wine.token, command, stopCommand: true });
    const thaw = await freezeAtBirth(() => processesOf(wine).find(({ argv }) => argv.includes('--eval')));
    await Promise.all([configured, until('the debugger has started', () => debuggersOf(wine).length > 0)]);

    const disconnected = editor.disconnect();
    await until('the debugger has ended', () => debuggersOf(wine).length === 0, 60_000);
    thaw();

    expect((await disconnected).exitCode).toBe(0);
    await until('every process has ended', () => wine.livePids.length === 0, 60_000);
  });
});
