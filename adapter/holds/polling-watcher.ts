import { setTimeout as delay } from 'node:timers/promises';
import { ListedProcesses } from '../targets/listed-processes.js';
import { Matcher, type Verdict } from '../targets/matcher.js';
import type { Watcher, WatchListener, WatchOptions } from './watcher.js';

const pauseMilliseconds = 200;

/** Finds matches on any system, but holds none: short-lived programs need the hook or the wait loop. */
export async function watchByPolling({ criteria }: WatchOptions, listener: WatchListener): Promise<Watcher> {
  const matcher = new Matcher(criteria);
  const table = new ListedProcesses();
  const look = async (): Promise<Verdict[]> => (await table.changes()).flatMap((record) => matcher.judge(record) ?? []);
  const closing = new AbortController();

  async function keepLooking(): Promise<void> {
    while (true) {
      await delay(pauseMilliseconds, undefined, { signal: closing.signal });
      for (const verdict of await look()) {
        closing.signal.throwIfAborted();
        if (verdict.kind === 'match') listener.onMatch(verdict.target);
        else listener.onSeen(verdict);
      }
    }
  }

  const running = await look();
  keepLooking().catch((error: unknown) => closing.signal.aborted || listener.onFailure(error));
  return { running, close: async () => closing.abort() };
}
