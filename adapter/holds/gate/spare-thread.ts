// The command line loads this file first of all, so it must import as little as possible.
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../support/places.js';
import { LoadLock } from './load-lock.js';

const patienceMilliseconds = 5000;

let spare: Worker | undefined;

/** Starts the watcher's thread early. It takes as long to start as the rest of attach-proxy, so the two overlap. */
export function startSpareThread(): void {
  const lock = new LoadLock();
  const drop = (): void => {
    if (!spare) return;
    lock.takeForGood();
    void spare.terminate();
    spare = undefined;
  };
  spare = startThread(lock).once('error', drop);
  spare.unref();
  setTimeout(drop, patienceMilliseconds).unref();
  process.once('exit', drop);
}

/** Returns a thread that runs watcher-thread.ts and is waiting to be sent its options. */
export function takeThread(): Worker {
  const thread = spare ?? startThread(new LoadLock());
  spare = undefined;
  thread.ref();
  return thread;
}

function startThread({ cell }: LoadLock): Worker {
  return new Worker(builtFile('watcher-thread.js'), {
    workerData: cell,
    execArgv: [],
    trackUnmanagedFds: false,
    resourceLimits: { maxYoungGenerationSizeMb: 2 },
  });
}
