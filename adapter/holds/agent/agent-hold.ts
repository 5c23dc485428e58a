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
  /** The ids of the wait loops that have been dealt with, and need not be judged again. */
  private settled = new Set<string>();

  constructor(
    private readonly announcements: Announcements,
    private readonly matcher: Matcher,
    private readonly matches: Matches,
    /** Undefined if this wait does not watch the process table. */
    private readonly loaders: Loaders | undefined,
  ) {}

  /** Returns the matches that are already in their wait loop. If `takesExisting` is false, they are never answered. */
  alreadyWaiting(takesExisting: boolean): Target[] {
    const waiting = this.announcements.list().filter(({ hold }) => hold === 'agent');
    if (!takesExisting) this.settled = new Set(waiting.map(({ id }) => id));
    return waiting.flatMap((each) => this.matchIn(each) ?? []);
  }

  /** `touched` names the handshake files that were created or removed since the last call. */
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

  /** Returns false for a match that could not be taken now. It goes on waiting, for us or for another proxy. */
  private answerWaitLoop(waitLoop: Announcement): boolean {
    const match = this.matchIn(waitLoop);
    return !match || this.matches.take(match, { hold: 'agent', isNew: false, lift: waitLoop.lift });
  }

  private matchIn({ target }: Announcement): Target | undefined {
    const verdict = this.matcher.judgeTarget(target);
    if (verdict?.kind === 'match') return verdict.target;
    const bySources = verdict?.kind === 'other' ? judgeBySources(target, this.matcher.criteria) : undefined;
    if (bySources?.kind === 'match') return bySources.target;
    // If the process table is watched, the watcher notes the processes that do not match.
    if (verdict && !this.loaders) this.matches.note(verdict);
    return undefined;
  }
}
