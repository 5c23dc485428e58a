// A runtime that is started with this variable waits, before any of its program has run, until it is told to go on.
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { isAlive, platform } from '../../platform/index.js';
import { hasHooksOff } from '../../targets/hook-support.js';
import type { Target } from '../../targets/target.js';
import type { Announcement, Announcements } from './announcements.js';
import { applyHook, resumeRuntime } from './diagnostic-port.js';
import { hasHookVariables, installHook, looksForProxiesHere } from './hook.js';

export const suspendVariable = 'DOTNET_DefaultDiagnosticPortSuspend';

export const waitsForEver = (subject: string): string =>
  `${subject} has ${suspendVariable}=1, so at each start it waits for ever if nobody attaches. Remove that variable when you have finished debugging.`;

const pollMilliseconds = 5;
const answerMilliseconds = 10_000;
/** A runtime whose diagnostics are off never listens, and is not suspended either. */
const listenMilliseconds = 15_000;

/** Whether it is suspended, or about to be. It stops before it loads the core library. */
export function isSuspended({ pid }: Target): boolean {
  const { processes, debugChannel } = platform;
  if (!debugChannel || processes.environmentOf?.(pid)?.[suspendVariable] !== '1') return false;
  return !processes.librariesOf?.(pid).some((file) => path.basename(file) === 'System.Private.CoreLib.dll');
}

/** Whether a hook that we give it would find us. */
export function canHoldInHook({ pid, program }: Target): boolean {
  return looksForProxiesHere(pid) && !hasHooksOff(program);
}

/** No debugger can attach to a suspended runtime, so it is led into the startup hook, which holds it instead. */
export async function resumeIntoHook(target: Target): Promise<void> {
  const deadline = performance.now() + listenMilliseconds;
  let needsHook = canHoldInHook(target) && !hasHookVariables(target.pid);
  while (isAlive(target) && isSuspended(target) && performance.now() < deadline) {
    const isListening = platform.debugChannel!.diagnosticsAddressOf(target) !== undefined;
    if (isListening && needsHook) {
      const outcome = await applyHook(target, installHook());
      // A runtime before .NET 8 refuses the hook, and is resumed all the same.
      needsHook = outcome === 'unanswered';
    }
    if (isListening && !needsHook && (await resumeRuntime(target)) !== 'unanswered') return;
    await delay(pollMilliseconds);
  }
}

/** For a process that is given by its id. Resolves with its offer, unless it has run on without making one. */
export async function resumeAndHold(target: Target, announcements: Announcements): Promise<Announcement[]> {
  if (!canHoldInHook(target)) return resumeIntoHook(target).then(() => []);
  announcements.inviteHooks({ names: [target.name.toLowerCase()] });
  await resumeIntoHook(target);
  const deadline = performance.now() + answerMilliseconds;
  while (isAlive(target) && performance.now() < deadline) {
    const offer = announcements.list().find((each) => each.target.pid === target.pid);
    // The hook goes on once it is no longer invited.
    if (offer) return [{ ...offer, lift: () => announcements.close() }];
    await delay(pollMilliseconds);
  }
  announcements.close();
  return [];
}
