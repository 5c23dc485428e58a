// The command line loads this file before all else, so it must import next to nothing.
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../support/places.js';

const patienceMilliseconds = 5000;

let spare: Worker | undefined;

/** A thread takes as long to start as all the rest of attach-proxy, so the two start side by side. */
export function startSpareThread(): void {
  const drop = (): void => {
    void spare?.terminate();
    spare = undefined;
  };
  spare = startThread().once('error', drop);
  spare.unref();
  setTimeout(drop, patienceMilliseconds).unref();
}

/** Gives a thread that runs watcher-thread.ts, and waits to be sent its options. */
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
