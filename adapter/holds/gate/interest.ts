import { platform } from '../../platform/index.js';
import { hasHooksOff } from '../../targets/hook-support.js';
import { identify } from '../../targets/identify.js';
import { wantsLibraries, type Verdict } from '../../targets/matcher.js';
import type { Target } from '../../targets/target.js';
import { hasHookVariables } from '../agent/hook.js';
import type { Interest, WatchEvent, WatchOptions } from './watcher.js';

/** Says why a new .NET process is worth holding as it starts, or returns undefined if it is not. */
export function interestIn(
  verdict: Verdict,
  options: WatchOptions,
): { target: Target; interest: Interest } | undefined {
  if (verdict.kind === 'refused') return undefined;
  const { kind, target } = verdict;
  if (kind === 'match') return { target, interest: 'match' };
  return mayLoadLibrary(target.pid, options) && runsNoHook(target) ? { target, interest: 'hookless' } : undefined;
}

export function seenEvent(verdict: Verdict, options: WatchOptions): WatchEvent & { kind: 'seen' } {
  return { kind: 'seen', verdict, isOfCommand: verdict.kind === 'other' && isOfCommand(verdict.target.pid, options) };
}

/** Whether any program that our command starts could be the host of a wanted library. */
export function mayHaveLibraryHosts({ criteria, hasCommand }: WatchOptions): boolean {
  return hasCommand && wantsLibraries(criteria);
}

export function mayLoadLibrary(pid: number, options: WatchOptions): boolean {
  return mayHaveLibraryHosts(options) && isOfCommand(pid, options);
}

/** Whether our command started the process. If its variables cannot be read on this system, we assume so. */
function isOfCommand(pid: number, { hasCommand }: WatchOptions): boolean {
  return hasCommand && (platform.processes.environmentOf === undefined || hasHookVariables(pid) === true);
}

/**
 * A native program that hosts .NET runs no startup hook, and nor does a program whose project has switched hooks off.
 */
function runsNoHook(target: Target): boolean {
  return !identify(target) || hasHooksOff(target.program);
}
