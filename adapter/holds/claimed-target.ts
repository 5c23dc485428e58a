import type { Hold } from '../../protocol/reports.js';
import { platform } from '../platform/index.js';
import type { Target } from '../targets/target.js';
import type { Claim } from './claim.js';

/** A process that is claimed, with whatever holds it. It may meet several holds, and they all end together. */
export class ClaimedTarget {
  /** The first hold that it met. */
  hold: Hold = 'none';
  /** Whether it was held, but went on by itself before it was released. */
  hasLapsed = false;
  private state: 'holding' | 'released' | 'closed' = 'holding';
  private readonly lifts: (() => void)[] = [];

  constructor(
    readonly target: Target,
    readonly claim: Claim,
    /** Whether it started during the wait, so that its first line may still be ahead. */
    readonly isNew: boolean,
  ) {}

  get isClosed(): boolean {
    return this.state === 'closed';
  }

  addHold(hold: Hold, lift: () => void): void {
    if (this.state !== 'holding') return lift();
    if (this.hold === 'none') this.hold = hold;
    this.lifts.push(lift);
  }

  /** Every hold has a time limit, which a slow debugger may have outlasted. */
  checkHold(): void {
    if (this.hold === 'none' || this.claim.isOffered) return;
    this.hasLapsed = this.hold !== 'gate' || !platform.gates?.isKeptWaiting(this.target.pid);
    if (this.hasLapsed) this.hold = 'none';
  }

  /** Lets the process go on. It stays claimed. */
  release(): void {
    if (this.state === 'holding') this.state = 'released';
    for (const lift of this.lifts.splice(0)) lift();
  }

  /** Lets the process go on, and leaves it to others. */
  close(): void {
    if (this.isClosed) return;
    this.release();
    this.state = 'closed';
    this.claim.drop();
  }
}
