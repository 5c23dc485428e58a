export const timedOut = Symbol('timed out');

/** Settles as the promise does, or resolves with `timedOut`. It leaves no timer behind. */
export async function within<T>(milliseconds: number, promise: Promise<T>): Promise<T | typeof timedOut> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await Promise.race([
      promise,
      new Promise<typeof timedOut>((resolve) => (timer = setTimeout(resolve, milliseconds, timedOut))),
    ]);
  } finally {
    clearTimeout(timer);
  }
}
