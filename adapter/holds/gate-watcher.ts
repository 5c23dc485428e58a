import { Worker } from 'node:worker_threads';
import { builtFile } from '../../protocol/places.js';
import { sweepGates } from './gate-files.js';
import type { Order, Sighting } from './gate-thread.js';
import type { Watcher, WatchListener, WatchOptions } from './watcher.js';

/** The race to the gate is run on a thread of its own, where nothing else that the proxy does can delay it. */
export function watchAtGate(options: WatchOptions, listener: WatchListener): Promise<Watcher> {
  const thread = new Worker(builtFile('gate-thread.js'), {
    workerData: options,
    execArgv: [],
    trackUnmanagedFds: false,
    resourceLimits: { maxYoungGenerationSizeMb: 2 },
  });
  const order = (message: Order): void => thread.postMessage(message);
  const exited = new Promise<void>((resolve) => thread.once('exit', () => resolve()));
  const close = (): Promise<void> => (order({ kind: 'close' }), exited);
  sweepGates();

  return new Promise((resolve, reject) => {
    let onError = reject;
    thread.on('error', (error) => onError(error));
    thread.on('message', (sighting: Sighting) => {
      if (sighting.kind === 'armed') {
        onError = (error) => listener.onFailure(error);
        resolve({ running: sighting.running, close });
      } else if (sighting.kind === 'seen') {
        listener.onSeen(sighting.verdict);
      } else if (sighting.kind === 'approach') {
        listener.onApproach(sighting.target);
      } else {
        const { target, isHeld } = sighting;
        listener.onMatch(target, isHeld ? () => order({ kind: 'lift', pid: target.pid }) : undefined);
      }
    });
  });
}
