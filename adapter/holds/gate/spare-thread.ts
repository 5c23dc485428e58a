// The command line loads this file first of all, so it must import as little as possible.
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../support/places.js';

const patienceMilliseconds = 5000;

let spare: Worker | undefined;

/** Starts the watcher's thread early. It takes as long to start as the rest of attach-proxy, so the two overlap. */
export function startSpareThread(): void {
  const drop = (): void => {
    void spare?.terminate();
    spare = undefined;
  };
  spare = startThread().once('error', drop);
  spare.unref();
  setTimeout(drop, patienceMilliseconds).unref();
}

/** Returns a thread that runs watcher-thread.ts and is waiting to be sent its options. */
export function takeThread(): Worker {
  const thread = spare ?? startThread();
  spare = undefined;
  thread.ref();
  return thread;
}

function startThread(): Worker {
  const resourceLimits = { maxYoungGenerationSizeMb: 2 };
  return new Worker(builtFile('watcher-thread.js'), { execArgv: [], trackUnmanagedFds: false, resourceLimits });
}
