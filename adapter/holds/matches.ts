import { ProxyError } from '../../protocol/errors.js';
import { isSameProcess } from '../../protocol/handshake.js';
import type { Hold, Notify } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { isAlive as isAliveHere } from '../platform/index.js';
import type { Verdict } from '../targets/matcher.js';
import { NearMisses } from '../targets/near-misses.js';
import { describeTarget, type Target } from '../targets/target.js';
import type { HandshakeFolder } from './agent/handshake-folder.js';
import { Claim } from './claim.js';
import { ClaimedTarget } from './claimed-target.js';

/** How a match has come to us. */
export interface Arrival {
  hold: Hold;
  /** Lets the process continue. Undefined if it is not held. */
  lift?: () => void;
  /** Whether the process may not have run its first line yet. */
  isNew: boolean;
}

/** How many targets a session debugs at once, and what to tell the user when another match comes. */
export interface Capacity {
  size: number;
  /** Says why a further match was passed over. If this is undefined, further matches are only counted. */
  whyFull?(first: string): string;
}

export interface MatchListener {
  capacity(): Capacity;
  onCatch(claimed: ClaimedTarget): void;
  notice: Notify;
}

/** Receives every process that has been judged. A match may arrive by several routes, but is claimed only once. */
export class Matches {
  readonly nearMisses = new NearMisses();
  isClosed = false;
  /** The live matches, each with its claim if it was taken. */
  private readonly known = new Map<number, { target: Target; claimed?: ClaimedTarget }>();

  constructor(
    private readonly folder: HandshakeFolder,
    private readonly listener: MatchListener,
    /** Called with each match as it arrives. Returns the match with what is known about its files added. */
    private readonly locate: (target: Target) => Target,
    private readonly isAlive: (target: Target) => boolean = isAliveHere,
  ) {}

  /** The targets that are claimed, and have neither ended nor been let go. */
  get taken(): Target[] {
    return [...this.known.values()].flatMap(({ target, claimed }) =>
      claimed?.isClosed === false && this.isAlive(target) ? target : [],
    );
  }

  has(target: Target): boolean {
    const earlier = this.known.get(target.pid);
    return earlier !== undefined && isSameProcess(earlier.target, target);
  }

  /** Whether this match, which has not arrived yet, will take the session's last free place. */
  wouldFillUp(match: Target): boolean {
    return !this.has(match) && this.isAlive(match) && this.taken.length + 1 === this.listener.capacity().size;
  }

  /** Claims the match if there is room. Returns whether it is ours, from this call or an earlier one. */
  take(match: Target, { hold, lift, isNew }: Arrival): boolean {
    if (this.isClosed) return false;
    const target = this.locate(match);
    const earlier = this.has(target) ? this.known.get(target.pid) : undefined;
    if (earlier?.claimed && !earlier.claimed.isClosed) {
      if (lift) earlier.claimed.addHold(hold, lift);
      return true;
    }
    // A match that was passed over gets another chance only if it is held later: in the wait loop, or at a load.
    const mayAskAgain = hold === 'agent' || (lift && target.assembly && !earlier?.claimed);
    if (earlier && !mayAskAgain) return false;

    const [claim, { taken }, capacity] = [new Claim(this.folder, target), this, this.listener.capacity()];
    const isFull = taken.length >= capacity.size;
    const claimed = !isFull && claim.take() ? new ClaimedTarget(target, claim, isNew) : undefined;
    this.known.set(target.pid, { target, claimed });
    if (claimed) {
      if (lift) claimed.addHold(hold, lift);
      this.listener.onCatch(claimed);
    } else if (!earlier) {
      if (isFull) this.nearMisses.undebugged++;
      const why = isFull ? capacity.whyFull?.(describeTarget(taken[0]!)) : 'another attach-proxy has it';
      const reason = `${describeTarget(target)} was passed over: ${why}.`;
      if (why) this.note({ kind: 'refused', code: 'passed-over', reason });
    }
    return claimed !== undefined;
  }

  /** Records a process that is not a match, or that cannot be debugged. */
  note(verdict: Verdict, isOfCommand = false): void {
    if (verdict.kind !== 'refused') return this.nearMisses.saw(verdict.target, isOfCommand);
    this.nearMisses.refused(verdict.reason);
    if (!this.isClosed) this.listener.notice(verdict.code, verdict.reason);
  }

  /** Chooses which of the matches that were already running to take. Throws if the user has to choose among them. */
  chooseAmong(running: Target[], { existing, all }: Settings): Target[] {
    const free = new Map<number, Target>();
    for (const target of running) {
      if (!existing) {
        // Remember the process, because the watcher reports it again when the pid counter passes its pid.
        this.known.set(target.pid, { target });
        this.nearMisses.ranBefore(target);
      } else if (new Claim(this.folder, target).state === 'free') free.set(target.pid, target);
      else this.take(target, { hold: 'none', isNew: false });
    }
    const programs = [...free.values()].filter(({ assembly }) => !assembly);
    if (programs.length > 1 && !all) throw severalMatches(programs);
    return [...free.values()];
  }

  forgetTheDead(): void {
    for (const [pid, { target }] of this.known) if (!this.isAlive(target)) this.known.delete(pid);
  }
}

function severalMatches(targets: Target[]): ProxyError {
  const lines = targets.map(({ pid, argv }) => `  ${pid}  ${argv.join(' ').slice(0, 200)}`);
  const cure =
    'Choose one with "processId" (--pid), debug them "all" (--all), or wait for a new one with "existing" off (--no-existing).';
  return new ProxyError('several-matches', [`${targets.length} running processes match:`, ...lines, cure].join('\n'));
}
