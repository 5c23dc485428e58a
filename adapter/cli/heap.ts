/** The flags are set after this delay. During start-up they would cause a garbage collection every few milliseconds. */
const startMilliseconds = 2000;

/**
 * By default, Node's heap grows by tens of megabytes over a few thousand targets, although the live data stays the same
 * size. These two flags can be set at run time, because V8 reads them each time the heap is about to grow.
 */
export function keepHeapSmall(): void {
  const setFlags = async (): Promise<void> =>
    (await import('node:v8')).setFlagsFromString('--semi-space-growth-factor=1 --heap-growing-percent=20');
  setTimeout(() => void setFlags(), startMilliseconds).unref();
}
