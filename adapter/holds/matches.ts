import { ProxyError } from '../../protocol/errors.js';
import { isSameProcess } from '../../protocol/handshake.js';
import type { Hold, Notify } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { isAlive } from '../platform/index.js';
import type { Verdict } from '../targets/matcher.js';
import { NearMisses } from '../targets/near-misses.js';
import { describeTarget, type Target } from '../targets/target.js';
import type { HandshakeFolder } from './agent/handshake-folder.js';
import { Claim } from './claim.js';
import { ClaimedTarget } from './claimed-target.js';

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
  /** If this is missing, the further matches are only counted. */
  whyFull?(first: string): string;
}

export interface MatchListener {
  capacity(): Capacity;
  onCatch(claimed: ClaimedTarget): void;
  notice: Notify;
}

/** Where every process that has been judged ends up. A match may come in several ways, and is claimed once. */
export class Matches {
  readonly nearMisses = new NearMisses();
  isClosed = false;
  /** The live matches, each with its claim if it was taken. */
  private readonly known = new Map<number, { target: Target; claimed?: ClaimedTarget }>();

  constructor(
    private readonly folder: HandshakeFolder,
    private readonly listener: MatchListener,
    /** Hears of each match as it comes, and adds what is known of its files. */
    private readonly locate: (target: Target) => Target,
  ) {}

  /** The targets that are claimed, and have neither ended nor been let go. */
  get taken(): Target[] {
    return [...this.known.values()].flatMap(({ target, claimed }) =>
      claimed?.isClosed === false && isAlive(target) ? target : [],
    );
  }

  has(target: Target): boolean {
    const earlier = this.known.get(target.pid);
    return earlier !== undefined && isSameProcess(earlier.target, target);
  }

  /** Whether this match, which has yet to come, will leave no place for another. */
  wouldFillUp(match: Target): boolean {
    return !this.has(match) && isAlive(match) && this.taken.length + 1 === this.listener.capacity().size;
  }

  /** Says whether the match is taken, now or earlier. */
  take(match: Target, { hold, lift, isNew }: Arrival): boolean {
    if (this.isClosed) return false;
    const target = this.locate(match);
    const earlier = this.has(target) ? this.known.get(target.pid) : undefined;
    if (earlier?.claimed && !earlier.claimed.isClosed) {
      if (lift) earlier.claimed.addHold(hold, lift);
      return true;
    }
    // One that was passed over may ask again only if it waits at a later point: in the wait loop, or at a load.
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

  /** For a process that is no match, or cannot be had. */
  note(verdict: Verdict, isOfCommand = false): void {
    if (verdict.kind !== 'refused') return this.nearMisses.saw(verdict.target, isOfCommand);
    this.nearMisses.refused(verdict.reason);
    if (!this.isClosed) this.listener.notice(verdict.code, verdict.reason);
  }

  /** Of the matches that ran before the wait, gives those that are to be taken. It throws if the user must choose. */
  chooseAmong(running: Target[], { existing, all }: Settings): Target[] {
    const free = new Map<number, Target>();
    for (const target of running) {
      if (!existing) {
        // The watcher shows a process again when new pids pass its own.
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
    for (const [pid, { target }] of this.known) if (!isAlive(target)) this.known.delete(pid);
  }
}

function severalMatches(targets: Target[]): ProxyError {
  const lines = targets.map(({ pid, argv }) => `  ${pid}  ${argv.join(' ').slice(0, 200)}`);
  const cure =
    'Choose one with "processId" (--pid), debug them "all" (--all), or wait for a new one with "existing" off (--no-existing).';
  return new ProxyError('several-matches', [`${targets.length} running processes match:`, ...lines, cure].join('\n'));
}
