/** For each call of `next` that has not settled, a function that describes it. A test that hangs prints these. */
export const pendingWaits = new Set<() => string>();

/** Records every item that arrives, and hands each item to at most one caller of `next`. */
export class Inbox<T> {
  readonly all: T[] = [];
  private readonly taken = new Set<number>();
  private readonly wakers = new Set<() => void>();
  private endedWith: (() => string) | undefined;

  push(item: T) {
    this.all.push(item);
    for (const wake of this.wakers) wake();
  }

  /** Marks the end of the items. Pending calls of `next` reject with the last items and the text from `explain`. */
  end(explain: () => string = () => '') {
    this.endedWith = explain;
    for (const wake of this.wakers) wake();
  }

  /**
   * Resolves with the first item that fits and has not been handed out yet. Rejects if there is no such item once the
   * inbox has ended, or once an item satisfies `isLast`.
   */
  next(fits: (item: T) => unknown, what = String(fits), isLast?: (item: T) => unknown): Promise<T> {
    const describe = () => {
      const last = this.all.slice(-12).map((item) => JSON.stringify(item).slice(0, 600));
      return [`${what}. Last seen:`, ...last].join('\n');
    };
    pendingWaits.add(describe);
    return new Promise((resolve, reject) => {
      const look = () => {
        const index = this.all.findIndex((item, at) => !this.taken.has(at) && fits(item));
        if (index < 0 && !this.endedWith && !(isLast && this.all.some(isLast))) return;
        this.wakers.delete(look);
        pendingWaits.delete(describe);
        this.taken.add(index);
        if (index >= 0) return resolve(this.all[index]!);
        reject(new Error(`It ended without ${describe()}\n${this.endedWith?.() ?? ''}`));
      };
      this.wakers.add(look);
      look();
    });
  }
}
