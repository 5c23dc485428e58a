import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { readProcess } from '../../adapter/platform/linux/proc.js';
import { timedOut, within } from '../../adapter/support/deadline.js';
import { Editor, isTerminated } from '../support/editor.js';
import { until } from '../support/leftovers.js';
import { devFileOf, writeDevFile } from '../support/links.js';
import { hasLink, onLinux, stageSurvivor, startUnrelated } from './programs.js';
import type { WineSandbox } from './rig/wine-sandbox.js';

/** The ways to end the proxy. Each prepares, and returns the function that ends it. */
const endings: Record<string, (wine: WineSandbox, editor: Editor) => Promise<() => unknown>> = {
  disconnect: async (_, editor) => () => editor.write({ type: 'request', command: 'disconnect' }),
  'end of input': async (_, editor) => () => editor.adapter.child.stdin.end(),
  'a kill': async (wine) => () => wine.killProxies(),
  'a kill of its tree': prepareTreeKill,
};

/** A session's states. The fault may come up to this many milliseconds after each begins. */
const states = { held: 900, attached: 100, stopped: 20, stepping: 200, tracing: 200 };

/** On a crowded machine, Wine may take longer than the default allows. */
const debuggerTimeout = 90;

export interface Plan {
  ending: string;
  state: keyof typeof states;
  milliseconds: number;
  hasDevFile: boolean;
}

/** Goes through every combination before it repeats one: 3, 4 and 5 have no factor in common. */
export function planRounds(count: number): Plan[] {
  const pick = <T>(items: T[], round: number) => items[round % items.length];
  return fc.sample(fc.noBias(fc.nat(1000)), { seed: 1, numRuns: count }).map((permille, round) => {
    const state = pick(Object.keys(states), round) as Plan['state'];
    const milliseconds = Math.round((states[state] * permille) / 1000);
    return { ending: pick(Object.keys(endings), round + 1), state, milliseconds, hasDevFile: round % 3 === 0 };
  });
}

/** Ends the proxy as planned, and throws unless the target finishes as it would have and nothing is left. */
export async function playRound(wine: WineSandbox, { ending, state, milliseconds, hasDevFile }: Plan) {
  const survivor = await stageSurvivor(wine);
  const original = hasDevFile && writeDevFile(onLinux(wine, survivor));
  const editor = openEditor(wine);
  const breakpoints = state === 'tracing' ? [{ ...survivor.at('loop'), logMessage: '{sum}' }] : [];
  await editor.configure({ processName: survivor.exe, debuggerTimeout }, breakpoints);
  await editor.report('waiting');
  const strike = await endings[ending](wine, editor);

  const target = startUnrelated(wine, survivor.exe);
  if (state !== 'held') await editor.report('attached', isTerminated);
  if (state !== 'held' && state !== 'attached') await editor.stop();
  if (state === 'tracing') await editor.resume();
  if (state === 'stepping') void keepStepping(editor).catch(() => {});
  await delay(milliseconds);
  await strike();

  const result = await within(60_000, target.ended);
  assert.notEqual(result, timedOut, 'The target is stranded.');
  assert.deepEqual(result, { exitCode: 7, signal: null, stdout: 'sum 1830', stderr: '' });
  await until('the proxy and the debugger have ended', () => wine.livePids.length === 0, 60_000).catch(() =>
    assert.fail(`These are left: ${wine.livePids.map((pid) => readProcess(pid)?.argv.join(' ')).join('; ')}`),
  );
  assert.equal(hasLink(wine, survivor), false, 'The link has outlived the wait.');
  if (original) assert.deepEqual(devFileOf(onLinux(wine, survivor)), original, 'Its dev file has changed.');
}

/** Starts a proxy whose process tree `prepareTreeKill` can find. */
export function openEditor(wine: WineSandbox) {
  return Editor.open(wine, { env: { PID_FILE: 'proxy.pid' } });
}

export async function prepareTreeKill(wine: WineSandbox) {
  const killer = wine.startScript('kill-tree');
  await killer.lines.next((line) => line === 'ready');
  return async () => {
    killer.child.stdin.end(readFileSync(path.join(wine.folder, 'proxy.pid')));
    assert.equal((await killer.ended).exitCode, 0);
  };
}

async function keepStepping(editor: Editor) {
  while (true) await editor.go('next');
}
