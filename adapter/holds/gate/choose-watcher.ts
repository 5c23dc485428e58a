import { messageOf } from '../../../protocol/errors.js';
import type { Notify } from '../../../protocol/reports.js';
import { platform } from '../../platform/index.js';
import { watchByPolling } from './polling-watcher.js';
import { watchOnThread } from './thread-watcher.js';
import type { Watcher, WatchEvent, WatchOptions } from './watcher.js';

/** Watches the process table in the best way that this system has. */
export async function watchProcesses(
  options: WatchOptions,
  onEvent: (event: WatchEvent) => void,
  notice: Notify,
): Promise<Watcher> {
  // The wait goes on if the process table cannot be read, since the hook and the wait loop work without it.
  const onFailure = (error: unknown): void =>
    notice(
      'no-process-table',
      `The list of processes cannot be read (${causeOf(error)}), so only a program that has the startup hook or the wait loop is sure to be found. Start it with "-- COMMAND".`,
    );
  if (platform.gates && process.env.ATTACH_PROXY_WATCHER !== 'poll') {
    try {
      platform.gates.sweep();
      return await watchOnThread({ ...options, gate: options.gate && platform.gates.canHold }, onEvent, onFailure);
    } catch (error) {
      notice(
        'no-gate',
        `New processes cannot be watched closely here (${causeOf(error)}), so only the startup hook can hold a program.`,
      );
    }
  }
  return watchByPolling(options, onEvent, onFailure);
}

function causeOf(error: unknown): string {
  return messageOf(error).split('\n')[0]!;
}
