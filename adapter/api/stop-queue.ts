import type { Inspection } from '../client/inspect.js';

/** Hands out stops in order. A stop may arrive before or after the call to `next` that receives it. */
export class StopQueue {
  hasEnded = false;
  endReason: unknown;
  private readonly stops: Promise<Inspection>[] = [];
  private readonly waiters: { resolve(stop: Promise<Inspection>): void; reject(reason: unknown): void }[] = [];

  push(stop: Promise<Inspection>): void {
    const waiter = this.waiters.shift();
    if (waiter) waiter.resolve(stop);
    else this.stops.push(stop);
  }

  async next(): Promise<Inspection> {
    if (this.hasEnded) throw this.endReason;
    return this.stops.shift() ?? new Promise((resolve, reject) => this.waiters.push({ resolve, reject }));
  }

  /**
   * Rejects waiting and later calls to `next` with the first reason given. Stops that are still queued are dropped,
   * since the target is no longer at them.
   */
  end(reason: unknown): void {
    if (this.hasEnded) return;
    this.hasEnded = true;
    this.endReason = reason;
    for (const { reject } of this.waiters.splice(0)) reject(reason);
  }
}
