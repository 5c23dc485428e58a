import assert from 'node:assert/strict';
import { readdirSync, symlinkSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { executableOf, listPids } from '../adapter/platform/linux/proc.js';
import { timedOut, within } from '../adapter/support/deadline.js';
import { startCli, startHeadless } from '../test/support/cli.js';
import { processesOf } from '../test/support/leftovers.js';
import { linkOf } from '../test/support/links.js';
import { buildBlink } from '../test/support/programs.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { startBareDebugger } from './bare-debugger.js';
import { busyLoops, churn, crowd, dotnetBuild, type Load } from './loads.js';
import { inSandbox, netcoredbg, rate, residentMegabytes, scaled, type Figure } from './measure.js';

interface Scenario {
  name: string;
  runs: number;
  target: string;
  load?: Load;
  /** How many proxies run at once, each with its own program. Running several adds load and saves time. */
  lanes?: number;
  /** Each run is the first of a new proxy, and starts the moment that it is armed. */
  fresh?: boolean;
  hook?: boolean;
  /** The program is where the proxy can make no link, so that the watcher races it to the gate. */
  unlinked?: boolean;
  showsGrowth?: boolean;
  debuggerOption?: string;
}

export const scenarios: Record<string, Scenario[]> = {
  idle: [{ name: 'Idle machine', runs: 2000, target: 'all', showsGrowth: true }],
  netcoredbg: netcoredbg
    ? [{ name: 'Idle machine, netcoredbg', runs: 200, target: 'all', debuggerOption: netcoredbg }]
    : [],
  busy: [
    { name: 'Beside four busy loops', runs: 500, target: 'all', load: busyLoops, lanes: 2 },
    { name: 'Beside a dotnet build', runs: 500, target: 'all', load: dotnetBuild, lanes: 2 },
  ],
  fresh: [
    { name: 'A new proxy each run, idle machine', runs: 500, target: 'all', fresh: true },
    {
      name: 'A new proxy each run, four busy loops',
      runs: 500,
      target: 'all',
      load: busyLoops,
      lanes: 2,
      fresh: true,
    },
  ],
  crowded: [
    { name: 'With 2,000 other processes', runs: 200, target: 'all', load: crowd },
    { name: 'With 200 new processes a second', runs: 200, target: 'all', load: churn },
  ],
  unlinked: [{ name: 'Idle machine, with no link', runs: 500, target: '', unlinked: true }],
  hook: [
    { name: 'Hook alone, beside four busy loops', runs: 200, target: 'all', load: busyLoops, lanes: 2, hook: true },
  ],
};

export async function* catchRates(chosen: Scenario[]): AsyncGenerator<Figure> {
  for (const scenario of chosen) {
    const { name, target, load, lanes = 1 } = scenario;
    const runs = scaled(scenario.runs / lanes);
    const play = scenario.fresh ? runEachAfresh : runBackToBack;
    const results = await inSandbox(async (sandbox) => {
      await load?.(sandbox);
      return Promise.all(Array.from({ length: lanes }, () => inSandbox((lane) => play(lane, runs, scenario))));
    });
    yield rate(
      name,
      results.reduce((sum, { caught }) => sum + caught, 0),
      runs * lanes,
      target,
    );
    if (scenario.showsGrowth)
      yield {
        name: 'The proxy of those runs, after a fifth and after all',
        measured: results[0].growth,
        target: 'within 10%',
      };
  }
}

export async function* pollingRates(): AsyncGenerator<Figure> {
  for (const [name, interval] of [
    ['1 s', 1000],
    ['100 ms', 100],
    ['1 ms', 1],
  ] as const) {
    const caught = await inSandbox((sandbox) => pollAndAttach(sandbox, scaled(100), interval));
    yield rate(`Baseline: polling each ${name}, no hold`, caught, scaled(100), '');
  }
}

async function runEachAfresh(sandbox: Sandbox, runs: number, scenario: Scenario) {
  let caught = 0;
  for (let run = 0; run < runs; run++) caught += (await runBackToBack(sandbox, 1, scenario)).caught;
  return { caught, growth: '' };
}

/** One proxy with `--reattach`. An unrelated shell starts each run as soon as the last has ended. */
async function runBackToBack(sandbox: Sandbox, runs: number, scenario: Scenario) {
  const { hook, unlinked, showsGrowth, debuggerOption = 'builtin' } = scenario;
  const blink = sandbox.stage(await buildBlink());
  // A dev file that is itself a symbolic link is left alone.
  if (unlinked) symlinkSync('nothing', linkOf(blink));
  const env = hook ? JSON.parse((await startCli(sandbox, ['env', '--json']).ended).stdout) : {};
  const flags = [
    '--reattach',
    '--break-on-attach',
    'always',
    '--debugger',
    debuggerOption,
    ...(hook ? ['--no-gate'] : []),
  ];
  const proxy = startHeadless(sandbox, ['--wait', 'Blink', '--match-args', sandbox.token, ...flags]);
  await proxy.next('waiting');

  const sizes: string[] = [];
  for (let run = 1; run <= runs; run++) {
    const { exitCode, stdout } = await sandbox.start('sh', ['-c', '"$0"; exit $?', blink.exe], { env }).ended;
    assert.deepEqual([exitCode, stdout], [7, 'blink 42']);
    if (showsGrowth && [Math.ceil(runs / 5), runs].includes(run)) sizes.push(await sizeOf(sandbox, proxy.pid));
  }
  proxy.child.kill('SIGTERM');
  await proxy.ended;
  for (const { message } of [...proxy.events('notice'), ...proxy.events('error')]) console.error(`  ${message}`);
  const entry = blink.at('entry').line;
  const caught = proxy.events('stopped').filter(({ reason, frames }) => reason === 'entry' && frames[0].line === entry);
  return { caught: caught.length, growth: sizes.join('; ') };
}

async function sizeOf(sandbox: Sandbox, pid: number) {
  await delay(1000);
  const descriptors = readdirSync(`/proc/${pid}/fd`).length;
  return `${residentMegabytes(pid).toFixed(0)} MB, ${descriptors} descriptors, ${processesOf(sandbox).length} processes`;
}

/** Polls as other tools do. To be fair to them, the debugger is ready with its breakpoint before the program starts. */
async function pollAndAttach(sandbox: Sandbox, runs: number, interval: number) {
  const blink = sandbox.stage(await buildBlink());
  let caught = 0;
  let editor;
  for (let run = 0; run < runs; run++) {
    if (!editor) {
      editor = await startBareDebugger(sandbox, 'builtin');
      await editor.setBreakpoints(blink.source(), [blink.at('entry')]);
    }
    let hasEnded = false;
    const target = sandbox.start(blink.exe);
    const ended = target.ended.then(() => void (hasEnded = true));
    // The runs start at evenly spread moments of the polling interval.
    let pid: number | undefined;
    for (let pause = (interval * (run + 0.5)) / runs; !pid && !hasEnded; pause = interval) {
      await Promise.race([delay(pause), ended]);
      pid = listPids().findLast((candidate) => executableOf(candidate) === blink.exe);
    }
    if (!pid) continue;
    for (const [command, args] of [['attach', { processId: pid }], ['configurationDone']])
      editor.write({ type: 'request', command, arguments: args });
    // With no proxy to look after it, the debugger may hang the program at either end of the session.
    const stop = await within(5000, Promise.race([editor.event('stopped').catch(() => {}), ended]));
    if (stop && stop !== timedOut) caught++;
    for (const { child } of [editor.adapter, target]) child.kill('SIGKILL');
    await Promise.all([editor.adapter.ended, ended]);
    editor = undefined;
  }
  return caught;
}
