import { isSameProcess } from '../../protocol/handshake.js';
import type { Hold } from '../../protocol/reports.js';
import { isAlive } from '../platform/index.js';
import { describeTarget, type Target } from '../targets/target.js';
import { Claim } from './claim.js';
import { ClaimedTarget } from './claimed-target.js';
import type { HandshakeFolder } from './handshake-folder.js';

/** How a match has come to us. */
export interface Arrival {
  hold: Hold;
  /** Lets it go on, if it is held. */
  lift?: () => void;
  /** Whether its first line may still be ahead. */
  isNew: boolean;
}

/** How many targets a session takes at once, and what to say of one more. */
export interface Capacity {
  size: number;
  /** Without, they are only counted. */
  whyFull?(first: string): string;
}

export type Outcome =
  | { kind: 'claimed'; claimed: ClaimedTarget }
  | { kind: 'had' | 'refused-before' }
  | { kind: 'refused'; reason?: string; isForWantOfRoom: boolean };

interface Meeting {
  target: Target;
  /** Its claim, if it was taken. */
  claimed?: ClaimedTarget;
}

/** Every live match that a wait has met. A process may come in several ways, and is claimed once. */
export class Matches {
  private readonly met = new Map<number, Meeting>();

  constructor(
    private readonly folder: HandshakeFolder,
    private readonly capacity: () => Capacity,
  ) {}

  /** The targets that are claimed, and have neither ended nor been let go. */
  get taken(): Target[] {
    return [...this.met.values()].flatMap(({ target, claimed }) =>
      claimed?.isClosed === false && isAlive(target) ? target : [],
    );
  }

  has(target: Target): boolean {
    return this.earlierMeeting(target) !== undefined;
  }

  /** One that was passed over may ask again only if it waits at a later point: in the wait loop, or at a load. */
  meet(target: Target, { hold, lift, isNew }: Arrival): Outcome {
    const earlier = this.earlierMeeting(target);
    if (earlier?.claimed && !earlier.claimed.isClosed) {
      if (lift) earlier.claimed.addHold(hold, lift);
      return { kind: 'had' };
    }
    const mayAskAgain = hold === 'agent' || (lift && target.assembly && !earlier?.claimed);
    if (earlier && !mayAskAgain) return { kind: 'refused-before' };

    const [claim, { taken }, capacity] = [new Claim(this.folder, target), this, this.capacity()];
    const isFull = taken.length >= capacity.size;
    const claimed = !isFull && claim.take() ? new ClaimedTarget(target, claim, isNew) : undefined;
    this.met.set(target.pid, { target, claimed });
    if (lift) claimed?.addHold(hold, lift);
    if (claimed) return { kind: 'claimed', claimed };
    if (earlier) return { kind: 'refused-before' };
    const obstacle = isFull ? capacity.whyFull?.(describeTarget(taken[0]!)) : 'another attach-proxy has it';
    const reason = obstacle && `${describeTarget(target)} was passed over: ${obstacle}.`;
    return { kind: 'refused', reason, isForWantOfRoom: isFull };
  }

  /** For one that is not to be taken, should it be shown to us again. */
  ignore(target: Target): void {
    this.met.set(target.pid, { target });
  }

  forgetTheDead(): void {
    for (const [pid, { target }] of this.met) if (!isAlive(target)) this.met.delete(pid);
  }

  private earlierMeeting(target: Target): Meeting | undefined {
    const meeting = this.met.get(target.pid);
    return meeting && isSameProcess(meeting.target, target) ? meeting : undefined;
  }
}
