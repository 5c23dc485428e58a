import { isAlive } from '../../platform/index.js';
import { hasHooksOff } from '../../targets/hook-support.js';
import { endedFirst } from '../../targets/refusals.js';
import type { Target } from '../../targets/target.js';
import type { Matches } from '../matches.js';
import { hasHookVariables } from './hook.js';

/** A first start under a virus scanner, on a busy machine, takes many seconds to reach the hook. */
const patienceMilliseconds = 15_000;
const checkMilliseconds = 100;

/** The new matches that have not reached the hook yet. Attaching sooner would wrongly report that they are not held. */
export class ExpectedHooks {
  private readonly timers = new Map<number, NodeJS.Timeout>();

  constructor(
    /**
     * The command is given the hook's variables. If we cannot read a match's variables, we assume it inherited them.
     */
    private readonly hasCommand: boolean,
    private readonly matches: Matches,
    private readonly guarded: (action: () => void) => void,
  ) {}

  /** Takes a match that the gate did not hold, unless its variables or a start-up link lead it to the hook in time. */
  takeUnlessHooked(target: Target, hasHookLink: boolean): void {
    if (this.matches.has(target)) return;
    const take = (): void => void this.matches.take(target, { hold: 'none', isNew: true });
    const mayRunHook = hasHookLink || (hasHookVariables(target.pid) ?? this.hasCommand);
    if (!mayRunHook || hasHooksOff(target.program)) return take();
    const deadline = performance.now() + patienceMilliseconds;
    const check = (): void => {
      if (isAlive(target) && performance.now() < deadline) return;
      this.forget(target.pid);
      if (isAlive(target)) take();
      else this.matches.note({ kind: 'refused', code: 'ended-first', reason: endedFirst(target) });
    };
    this.forget(target.pid);
    this.timers.set(target.pid, setInterval(() => this.guarded(check), checkMilliseconds).unref());
  }

  forget(pid: number): void {
    clearInterval(this.timers.get(pid));
    this.timers.delete(pid);
  }

  close(): void {
    for (const pid of this.timers.keys()) this.forget(pid);
  }
}
