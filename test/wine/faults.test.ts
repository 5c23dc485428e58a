import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Editor } from '../support/editor.js';
import { processesOf, until } from '../support/leftovers.js';
import { stageBlink, stageSurvivor } from './programs.js';
import { describeUnderWine, useWine } from './rig/index.js';
import { openEditor, planRounds, playRound, prepareTreeKill } from './round.js';

describeUnderWine('however the proxy ends, the program finishes', () => {
  // These rounds cover each ending and each state. `npm run bench -- wine` plays many more.
  test.for(planRounds(5))('$ending, $milliseconds ms into $state', async (plan) => {
    await playRound(await useWine(), plan);
  });

  test('a stopped program that the proxy started itself survives a kill of its tree', async () => {
    const wine = await useWine();
    const { exe } = await stageSurvivor(wine);
    const batch = wine.writeBatch('run.cmd', `"${exe}" >result.txt`, 'echo status %errorlevel% >>result.txt');
    const editor = openEditor(wine);
    await editor.configure({ processName: exe, command: [batch] });
    const [killTree] = await Promise.all([prepareTreeKill(wine), editor.stop()]);

    await killTree();

    // Under Wine, a process's descendants keep its standard error open.
    expect((await editor.adapter.ended).exitCode).toBe(1);
    expect(readFileSync(`${wine.folder}/result.txt`, 'utf8')).toMatch(/^sum 1830\s+status 7\s+$/);
  });

  test('when a killed debugger takes the program with it, the user is told why', async () => {
    const wine = await useWine();
    const { exe } = await stageBlink(wine);
    const editor = await Editor.attach(wine, { processName: exe, command: [exe] });
    await editor.stop();

    // The proxy looks once a second whether the program is alive. Freezing it for that long makes it see that first.
    wine.killProxies('SIGSTOP');
    wine.killDebuggers();
    await until('the program has ended', () => !processesOf(wine).some(({ argv }) => argv[0] === exe));
    await delay(1000);
    wine.killProxies('SIGCONT');

    const { code, message } = await editor.report('error');
    expect(code).toBe('debugger-failed');
    expect(message).toMatch(/Windows ends a program whose debugger ends without detaching.* Blink \(pid \d+\)/);
  });
});
