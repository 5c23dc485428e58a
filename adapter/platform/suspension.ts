import type { Suspendable } from './types.js';

const listeners = new Set<Suspendable>();

/** Lets the listener prepare before Ctrl-Z stops this process. Returns a function that removes the listener. */
export function onSuspension(listener: Suspendable): () => void {
  if (listeners.size === 0) process.on('SIGTSTP', suspend);
  listeners.add(listener);
  return () => {
    listeners.delete(listener);
    if (listeners.size === 0) process.off('SIGTSTP', suspend);
  };
}

function suspend(): void {
  void Promise.allSettled([...listeners].map((listener) => listener.suspend())).then(() => {
    // With no handler, the signal stops this process as usual, and `kill` returns once the process is continued.
    process.off('SIGTSTP', suspend);
    process.kill(process.pid, 'SIGTSTP');
    if (listeners.size > 0) process.on('SIGTSTP', suspend);
    for (const listener of listeners) listener.resume();
  });
}
