import { setTimeout as delay } from 'node:timers/promises';
import { platform } from '../../platform/index.js';
import { Matcher, type Verdict } from '../../targets/matcher.js';
import { interestIn, seenEvent } from './interest.js';
import type { StartWatcher } from './watcher.js';

const pauseMilliseconds = 200;

/** Finds matches on any system, but cannot hold them. */
export const watchByPolling: StartWatcher = async (options, onEvent, onFailure) => {
  const matcher = new Matcher(options.criteria);
  const changes = platform.processes.follow();
  const closing = new AbortController();
  let hasFailed = false;

  async function look(): Promise<Verdict[]> {
    const records = await changes().catch((error: unknown) => {
      if (!hasFailed && !closing.signal.aborted) onFailure(error);
      hasFailed = true;
      return [];
    });
    return records.flatMap((record) => matcher.judge(record) ?? []);
  }

  async function keepLooking(): Promise<void> {
    while (true) {
      await delay(pauseMilliseconds, undefined, { signal: closing.signal });
      for (const verdict of await look()) {
        closing.signal.throwIfAborted();
        const found = interestIn(verdict, options);
        onEvent(found ? { kind: 'started', ...found } : seenEvent(verdict, options));
      }
    }
  }

  const running = await look();
  // If the first listing failed, processes that were already running would be mistaken for new ones.
  if (!hasFailed) keepLooking().catch((error: unknown) => closing.signal.aborted || onFailure(error));
  return { running, close: async () => closing.abort() };
};
