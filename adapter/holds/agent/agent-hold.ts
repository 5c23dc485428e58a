import type { HandshakeName } from '../../../protocol/handshake.js';
import type { Matcher } from '../../targets/matcher.js';
import { unanswered } from '../../targets/refusals.js';
import type { Target } from '../../targets/target.js';
import { judgeBySources } from '../../targets/wanted-sources.js';
import type { Loaders } from '../gate/loaders.js';
import type { Matches } from '../matches.js';
import type { Announcement, Announcements } from './announcements.js';

/** Answers the processes that wait in the startup hook or in the wait loop. */
export class AgentHold {
  /** The wait loops that need no second look. */
  private settled = new Set<string>();

  constructor(
    private readonly announcements: Announcements,
    private readonly matcher: Matcher,
    private readonly matches: Matches,
    /** Undefined where the process table is not watched. */
    private readonly loaders: Loaders | undefined,
  ) {}

  /** The matches that are in their wait loop already. Unless `takesExisting`, they are never answered. */
  alreadyWaiting(takesExisting: boolean): Target[] {
    const waiting = this.announcements.list().filter(({ hold }) => hold === 'agent');
    if (!takesExisting) this.settled = new Set(waiting.map(({ id }) => id));
    return waiting.flatMap((each) => this.matchIn(each) ?? []);
  }

  /** `touched` are the files that have come or gone since the last time. */
  answerAll(touched: HandshakeName[]): void {
    this.announcements.renewInvitation();
    const settled = new Set<string>();
    for (const each of this.announcements.list()) {
      if (each.hold !== 'agent') this.answerOffer(each);
      else if (this.settled.has(each.id) || this.answerWaitLoop(each)) settled.add(each.id);
    }
    this.settled = settled;
    for (const pid of this.announcements.unanswered(touched)) {
      this.matches.note({ kind: 'refused', code: 'not-held', reason: unanswered(pid) });
    }
  }

  private answerOffer(offer: Announcement): void {
    const match = this.matchIn(offer);
    if (!match) return offer.lift();
    const plain = { target: match, arrival: { hold: offer.hold, isNew: true, lift: offer.lift } };
    const { target, arrival } = this.loaders?.explain({ ...offer, target: match }) ?? plain;
    if (!this.matches.take(target, arrival) || !arrival.lift) offer.lift();
  }

  /** Says whether that settles it. One that is passed over goes on waiting, for us or for another proxy. */
  private answerWaitLoop(waitLoop: Announcement): boolean {
    const match = this.matchIn(waitLoop);
    return !match || this.matches.take(match, { hold: 'agent', isNew: false, lift: waitLoop.lift });
  }

  private matchIn({ target }: Announcement): Target | undefined {
    const verdict = this.matcher.judgeTarget(target);
    if (verdict?.kind === 'match') return verdict.target;
    const bySources = verdict?.kind === 'other' ? judgeBySources(target, this.matcher.criteria) : undefined;
    if (bySources?.kind === 'match') return bySources.target;
    // The process table tells of the rest, where it is watched.
    if (verdict && !this.loaders) this.matches.note(verdict);
    return undefined;
  }
}
