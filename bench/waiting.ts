import { setTimeout as delay } from 'node:timers/promises';
import { startHeadless } from '../test/support/cli.js';
import { processesOf } from '../test/support/leftovers.js';
import { churn, crowd, type Load } from './loads.js';
import { inSandbox, netcoredbg, percentOfCore, residentMegabytes, scaled, type Figure } from './measure.js';

/** What a proxy and its debugger cost while nothing matches. */
export async function* waitingCosts(): AsyncGenerator<Figure> {
  const idle = await costOfWaiting('builtin');
  yield { name: 'Waiting: share of a core', measured: `${idle.percent.toFixed(1)}%`, target: '2%' };
  const memory = [`${idle.megabytes.toFixed(0)} MB built-in`];
  if (netcoredbg) memory.push(`${(await costOfWaiting(netcoredbg)).megabytes.toFixed(0)} MB netcoredbg`);
  yield { name: 'Waiting: memory, with the debugger', measured: memory.join(', '), target: '150 MB' };

  for (const [name, load, target] of [
    ['2,000 other processes', crowd, '2 ×'],
    ['200 new processes a second', churn, ''],
  ] as const) {
    const { percent } = await costOfWaiting('builtin', load);
    yield {
      name: `Waiting, with ${name}`,
      measured: `${(percent / idle.percent).toFixed(2)} × (${percent.toFixed(1)}%)`,
      target,
    };
  }
}

function costOfWaiting(debuggerOption: string, load?: Load) {
  return inSandbox(async (outer) => {
    await load?.(outer);
    return inSandbox(async (sandbox) => {
      await startHeadless(sandbox, ['--wait', sandbox.token, '--debugger', debuggerOption]).next('waiting');
      await delay(3000);
      const pids = processesOf(sandbox).map(({ pid }) => pid);
      const percent = await percentOfCore(pids, scaled(10_000));
      return { percent, megabytes: pids.reduce((sum, pid) => sum + residentMegabytes(pid), 0) };
    });
  });
}
