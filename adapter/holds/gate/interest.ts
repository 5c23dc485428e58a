import { hasHooksOff } from '../../targets/hook-support.js';
import { identify } from '../../targets/identify.js';
import { wantsLibraries, type Verdict } from '../../targets/matcher.js';
import type { Target } from '../../targets/target.js';
import { hasHookVariables } from '../agent/hook.js';
import type { Interest, WatchOptions } from './watcher.js';

/** Gives nothing for a new .NET process that is not worth holding as it starts. */
export function interestIn(
  verdict: Verdict,
  options: WatchOptions,
): { target: Target; interest: Interest } | undefined {
  if (verdict.kind === 'refused') return undefined;
  const { kind, target } = verdict;
  if (kind === 'match') return { target, interest: 'match' };
  return mayLoadLibrary(target.pid, options) && runsNoHook(target) ? { target, interest: 'hookless' } : undefined;
}

/** Whether a library is wanted, and this is a process of our command, as far as the system lets us see. */
export function mayLoadLibrary(pid: number, { criteria, hasCommand }: WatchOptions): boolean {
  return hasCommand && wantsLibraries(criteria) && hasHookVariables(pid) !== false;
}

/** A native program that hosts .NET runs no startup hook, and nor does one whose project has switched them off. */
function runsNoHook(target: Target): boolean {
  return !identify(target) || hasHooksOff(target.program);
}
