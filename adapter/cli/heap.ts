/** A heap that may not grow would slow the start, with a collection every few milliseconds. */
const startMilliseconds = 2000;

/**
 * Left to itself, Node lets its heap grow by tens of megabytes over a few thousand targets, although what is live in it
 * stays the same. These two flags are read each time that the heap would grow.
 */
export function keepHeapSmall(): void {
  const setFlags = async (): Promise<void> =>
    (await import('node:v8')).setFlagsFromString('--semi-space-growth-factor=1 --heap-growing-percent=20');
  setTimeout(() => void setFlags(), startMilliseconds).unref();
}
