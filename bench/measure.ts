import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { attempt } from '../protocol/errors.js';
import { processesOf } from '../test/support/leftovers.js';
import { Sandbox } from '../test/support/sandbox.js';

/** One line of the table. */
export interface Figure {
  name: string;
  measured: string;
  target: string;
}

export function rate(name: string, caught: number, runs: number, target: string): Figure {
  return {
    name,
    measured: `${caught.toLocaleString('en')} of ${runs.toLocaleString('en')}`,
    target,
  };
}

export const netcoredbg = process.env.ATTACH_PROXY_TEST_NETCOREDBG;

/** `BENCH_SCALE=0.1` runs a tenth of every count. */
export const scaled = (count: number) => Math.ceil(count * Number(process.env.BENCH_SCALE ?? 1));

export async function inSandbox<T>(action: (sandbox: Sandbox) => Promise<T>) {
  const sandbox = new Sandbox();
  try {
    return await action(sandbox);
  } finally {
    await sandbox.dispose();
  }
}

export async function millisecondsOf(action: () => Promise<unknown>) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** Returns the median of each measure. They take turns, so that a change in the machine's speed affects all alike. */
export async function medians(rounds: number, ...measures: (() => Promise<number>)[]) {
  const samples = measures.map((): number[] => []);
  for (let round = 0; round < scaled(rounds); round++) {
    for (const [index, measure] of measures.entries()) samples[index].push(await measure());
  }
  return samples.map((values) => values.sort((a, b) => a - b)[values.length >> 1]);
}

export const ratio = (measured: number, base: number) =>
  `${(measured / base).toFixed(2)} × (${measured.toFixed(0)} ms against ${base.toFixed(0)} ms)`;

export function residentMegabytes(pid: number) {
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) / 1024;
}

/** The share of one core that these processes use over a while, in percent. */
export async function percentOfCore(pids: number[], milliseconds: number) {
  const nanoseconds = () =>
    pids
      .flatMap((pid) => readdirSync(`/proc/${pid}/task`).map((task) => `/proc/${pid}/task/${task}/schedstat`))
      .reduce((sum, file) => sum + (attempt(() => parseInt(readFileSync(file, 'utf8'))) ?? 0), 0);
  const before = nanoseconds();
  await delay(milliseconds);
  return (nanoseconds() - before) / 1e4 / milliseconds;
}

/** A debugger warms itself up after it starts. This waits for that, as a user who starts a program by hand does. */
export async function untilQuiet(sandbox: Sandbox) {
  // A starting debugger has lulls, and a thread that ends makes the share negative, so one quiet look is not enough.
  for (let quietLooks = 0; quietLooks < 4;) {
    const pids = processesOf(sandbox).map(({ pid }) => pid);
    quietLooks = Math.abs(await percentOfCore(pids, 100)) < 10 ? quietLooks + 1 : 0;
  }
}
