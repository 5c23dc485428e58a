const checkMilliseconds = 1000;

/**
 * Calls back once nobody reads our standard output any more. A write would tell, but while the target is stopped there
 * may never be another. Node has no way to ask, so this works on Linux alone.
 */
export function onClosedOutput(callback: () => void): void {
  if (process.platform !== 'linux') return;
  const check = async (): Promise<void> => {
    const { poll } = await import('../targets/linux/libc.js');
    // With no events asked for, only an error or a hang-up is reported.
    if (poll(Int32Array.of(1, 0), 1, 0) > 0) callback();
  };
  const timer = setInterval(() => void check().catch(() => clearInterval(timer)), checkMilliseconds).unref();
}
