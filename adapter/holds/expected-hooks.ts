import { isAlive } from '../platform/index.js';
import { hasHooksOff } from '../targets/hook-support.js';
import type { Target } from '../targets/target.js';
import { hasHookVariables } from './hook.js';

/** A first start under a virus scanner, on a busy machine, takes many seconds to reach the hook. */
const patienceMilliseconds = 15_000;
const checkMilliseconds = 100;

/** The new matches that have yet to reach the hook. To attach to one sooner would be to say that it cannot be held. */
export class ExpectedHooks {
  private readonly timers = new Map<number, NodeJS.Timeout>();

  constructor(
    /** Our command has the hook's variables. Where a process's own cannot be read, a new match is taken to be its child. */
    private readonly hasCommand: boolean,
    /** For a process that has ended, or taken too long, without offering itself. */
    private readonly onMissed: (target: Target) => void,
  ) {}

  /** Says whether the process will meet the hook, by its variables or by its link, and is therefore waited for. */
  expect(target: Target, hasHookLink: boolean): boolean {
    const hasVariables = hasHookVariables(target.pid) ?? this.hasCommand;
    if (!(hasHookLink || hasVariables) || hasHooksOff(target.program)) return false;
    const deadline = performance.now() + patienceMilliseconds;
    const check = (): void => {
      if (isAlive(target) && performance.now() < deadline) return;
      this.forget(target.pid);
      this.onMissed(target);
    };
    this.forget(target.pid);
    this.timers.set(target.pid, setInterval(check, checkMilliseconds).unref());
    return true;
  }

  forget(pid: number): void {
    clearInterval(this.timers.get(pid));
    this.timers.delete(pid);
  }

  close(): void {
    for (const pid of this.timers.keys()) this.forget(pid);
  }
}
