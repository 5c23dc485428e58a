import { attempt } from '../../../protocol/errors.js';
import { libc } from './libc.js';

const checkMilliseconds = 1000;

/**
 * Calls back when nothing reads our standard output any more. A failed write would show that, but while the target is
 * stopped there may never be another write. Node has no API for this, so we call `poll`.
 */
export function onClosedOutput(callback: () => void): void {
  const timer = setInterval(() => {
    // With no events asked for, only an error or a hang-up is reported.
    const faults = attempt(() => libc().poll(Int32Array.of(1, 0), 1, 0));
    if (faults === undefined) clearInterval(timer);
    else if (faults > 0) callback();
  }, checkMilliseconds).unref();
}
