/** Activity keeps a folder busy for at most this long, since a log file in it may be written for ever. */
const longestMilliseconds = 2000;
/**
 * Quiet time is counted in timer ticks, between which file events are read, so a stall of ours is not taken for quiet.
 */
const tickMilliseconds = 10;

/** The folders that another tool is filling or emptying. A link that appeared in such a folder could make that fail. */
export class BusyFolders {
  private readonly folders = new Map<string, { timer: NodeJS.Timeout; since: number; quiet: number }>();

  constructor(private readonly onQuiet: () => void) {}

  has(folder: string): boolean {
    return this.folders.has(folder);
  }

  /** The folder counts as busy until nothing has happened in it for `quietMilliseconds`. */
  add(folder: string, quietMilliseconds: number): void {
    clearInterval(this.folders.get(folder)?.timer);
    const timer = setInterval(() => {
      busy.quiet += tickMilliseconds;
      if (busy.quiet < quietMilliseconds) return;
      clearInterval(timer);
      this.folders.delete(folder);
      this.onQuiet();
    }, tickMilliseconds);
    const busy = { timer, since: performance.now(), quiet: 0 };
    this.folders.set(folder, busy);
  }

  onActivity(folder: string): void {
    const busy = this.folders.get(folder);
    if (busy && performance.now() - busy.since < longestMilliseconds) busy.quiet = 0;
  }

  clear(): void {
    for (const { timer } of this.folders.values()) clearInterval(timer);
    this.folders.clear();
  }
}
