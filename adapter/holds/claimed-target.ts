import type { Hold } from '../../protocol/reports.js';
import { platform } from '../platform/index.js';
import type { Target } from '../targets/target.js';
import type { Claim } from './claim.js';

/** A claimed process and its holds. A process may reach several holds, and they are all released together. */
export class ClaimedTarget {
  /** The first hold that the process reached. */
  hold: Hold = 'none';
  /** Whether the hold timed out, so that the process continued before we released it. */
  hasLapsed = false;
  private state: 'holding' | 'released' | 'closed' = 'holding';
  private readonly lifts: (() => void)[] = [];

  constructor(
    readonly target: Target,
    readonly claim: Claim,
    /** Whether the process started during the wait, so that it may not have run its first line yet. */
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

  /** Checks that the process is still held. Every hold has a time limit, which a slow debugger may have exceeded. */
  checkHold(): void {
    if (this.hold === 'none' || this.claim.isOffered) return;
    this.hasLapsed = this.hold !== 'gate' || !platform.gates?.isKeptWaiting(this.target.pid);
    if (this.hasLapsed) this.hold = 'none';
  }

  /** Lets the process continue. It stays claimed. */
  release(): void {
    if (this.state === 'holding') this.state = 'released';
    for (const lift of this.lifts.splice(0)) lift();
  }

  /** Lets the process continue, and drops the claim so that another proxy can take it. */
  close(): void {
    if (this.isClosed) return;
    this.release();
    this.state = 'closed';
    this.claim.drop();
  }
}
