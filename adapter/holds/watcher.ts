import type { Criteria, Verdict } from '../targets/matcher.js';
import { hasProcFolder } from '../targets/processes.js';
import type { Target } from '../targets/target.js';

export interface WatchOptions {
  criteria: Criteria;
  gate: boolean;
}

export interface WatchListener {
  /** A new process that is not a match. */
  onSeen(verdict: Verdict): void;
  /** A new match. If it is waiting at the gate, `lift` lets it go on. */
  onMatch(target: Target, lift?: () => void): void;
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
  const { watch } =
    hasProcFolder && process.env.ATTACH_PROXY_WATCHER !== 'poll'
      ? await import('./gate-watcher.js')
      : await import('./polling-watcher.js');
  return watch(options, listener);
}
