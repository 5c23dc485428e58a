import { messageOf } from '../../protocol/errors.js';
import type { Criteria, Verdict } from '../targets/matcher.js';
import { hasProcFolder } from '../targets/processes.js';
import type { Target } from '../targets/target.js';
import { watchAtGate } from './gate-watcher.js';

export interface WatchOptions {
  criteria: Criteria;
  gate: boolean;
}

export interface WatchListener {
  /** A new process that is not a match. */
  onSeen(verdict: Verdict): void;
  /** A match whose runtime is still starting. `onMatch` follows, unless it ends first. */
  onApproach(target: Target): void;
  /** A new match. If it is waiting at the gate, `lift` lets it go on. */
  onMatch(target: Target, lift?: () => void): void;
  onNotice(message: string): void;
  onFailure(error: unknown): void;
}

export interface Watcher {
  /** The processes that were there before. */
  running: Verdict[];
  /** Lifts every gate. */
  close(): Promise<void>;
}

/** Watches the process table in the best way that this system has. It resolves once no new process can be missed. */
export async function watchProcesses(options: WatchOptions, listener: WatchListener): Promise<Watcher> {
  if (hasProcFolder && process.env.ATTACH_PROXY_WATCHER !== 'poll') {
    try {
      return await watchAtGate(options, listener);
    } catch (error) {
      const cause = messageOf(error).split('\n')[0];
      listener.onNotice(
        `The gate cannot be used here (${cause}), so a short-lived program needs the startup hook: see "attach-proxy env".`,
      );
    }
  }
  const { watchByPolling } = await import('./polling-watcher.js');
  return watchByPolling(options, listener);
}
