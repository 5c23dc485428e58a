/** Records all that arrives, and hands each item out once to whoever waits for it. */
export class Inbox<T> {
  readonly all: T[] = [];
  private readonly taken = new Set<number>();
  private readonly wakers = new Set<() => void>();
  private endedWith: (() => string) | undefined;

  push(item: T) {
    this.all.push(item);
    for (const wake of this.wakers) wake();
  }

  /** Nothing more will come, so whoever still waits is told what did. */
  end(explain: () => string = () => '') {
    this.endedWith = explain;
    for (const wake of this.wakers) wake();
  }

  /** The first item that fits and has not been handed out yet. None is awaited after one that `isLast`. */
  next(fits: (item: T) => unknown, what = String(fits), isLast?: (item: T) => unknown): Promise<T> {
    return new Promise((resolve, reject) => {
      const look = () => {
        const index = this.all.findIndex((item, at) => !this.taken.has(at) && fits(item));
        if (index < 0 && !this.endedWith && !(isLast && this.all.some(isLast))) return;
        this.wakers.delete(look);
        this.taken.add(index);
        if (index >= 0) return resolve(this.all[index]!);
        const last = this.all.slice(-12).map((item) => JSON.stringify(item).slice(0, 600));
        reject(new Error([`It ended without ${what}. Last seen:`, ...last, this.endedWith?.()].join('\n')));
      };
      this.wakers.add(look);
      look();
    });
  }
}
