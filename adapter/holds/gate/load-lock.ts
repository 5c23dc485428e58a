const [free, taken] = [0, 1];
const longestLoadMilliseconds = 5000;

/**
 * Node aborts the whole process if it stops a thread that is loading koffi, and it stops every thread when it exits. So
 * the thread has this lock while it loads koffi, and the main thread takes the lock before the thread is stopped.
 */
export class LoadLock {
  /** `cell` is what the two threads share. */
  constructor(readonly cell = new Int32Array(new SharedArrayBuffer(4))) {}

  /** Calls `load`, unless the thread is about to be stopped. */
  guard(load: () => void): void {
    if (!this.tryToTake()) return;
    try {
      load();
    } finally {
      Atomics.store(this.cell, 0, free);
      Atomics.notify(this.cell, 0);
    }
  }

  /** Blocks until a load that has begun is over, and keeps one from beginning. */
  takeForGood(): void {
    if (!this.tryToTake()) Atomics.wait(this.cell, 0, taken, longestLoadMilliseconds);
  }

  private tryToTake(): boolean {
    return Atomics.compareExchange(this.cell, 0, free, taken) === free;
  }
}
