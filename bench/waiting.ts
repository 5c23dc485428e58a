import { setTimeout as delay } from 'node:timers/promises';
import { startHeadless } from '../test/support/cli.js';
import { processesOf } from '../test/support/leftovers.js';
import { buildBlink } from '../test/support/programs.js';
import { churn, crowd, type Load } from './loads.js';
import { inSandbox, netcoredbg, percentOfCore, residentMegabytes, scaled, type Figure } from './measure.js';

/** Node compacts its heap once, about 8 s after it falls idle. That is the end of its start, and not a cost of waiting. */
const settlingMilliseconds = 12_000;

/** What a proxy and its debugger cost while nothing matches. */
export async function* waitingCosts(): AsyncGenerator<Figure> {
  const idle = await costOfWaiting('builtin');
  yield { name: 'Waiting: share of a core', measured: `${idle.percent.toFixed(2)}%`, target: '0.3%' };
  const polling = await costOfWaiting('builtin', undefined, false);
  yield {
    name: 'Waiting for a program whose folder is not known',
    measured: `${polling.percent.toFixed(1)}%`,
    target: '2%',
  };
  const memory = [`${idle.megabytes.toFixed(0)} MB built-in`];
  if (netcoredbg) memory.push(`${(await costOfWaiting(netcoredbg)).megabytes.toFixed(0)} MB netcoredbg`);
  yield { name: 'Waiting: memory, with the debugger', measured: memory.join(', '), target: '150 MB' };

  for (const [name, load, target] of [
    ['2,000 other processes', crowd, '0.3%'],
    ['200 new processes a second', churn, ''],
  ] as const) {
    const { percent } = await costOfWaiting('builtin', load);
    yield {
      name: `Waiting, with ${name}`,
      measured: `${percent.toFixed(2)}%`,
      target,
    };
  }
}

function costOfWaiting(debuggerOption: string, load?: Load, isLinked = true) {
  return inSandbox(async (outer) => {
    await load?.(outer);
    return inSandbox(async (sandbox) => {
      const name = isLinked ? sandbox.stage(await buildBlink()).exe : sandbox.token;
      await startHeadless(sandbox, ['--wait', name, '--debugger', debuggerOption]).next('waiting');
      await delay(settlingMilliseconds);
      const pids = processesOf(sandbox).map(({ pid }) => pid);
      const percent = await percentOfCore(pids, scaled(20_000));
      return { percent, megabytes: pids.reduce((sum, pid) => sum + residentMegabytes(pid), 0) };
    });
  });
}
