import { ProxyError } from '../../protocol/errors.js';
import { formatKey } from '../../protocol/handshake.js';
import type { Hold } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { Matcher, type Criteria, type Verdict } from '../targets/matcher.js';
import { isAlive } from '../targets/processes.js';
import { ranBefore } from '../targets/refusals.js';
import { Sightings } from '../targets/sightings.js';
import { describeTarget, type Target } from '../targets/target.js';
import { Announcements, type Announcement } from './announcements.js';
import { Catch } from './catch.js';
import { Claim } from './claim.js';
import { HandshakeFolder } from './handshake-folder.js';
import { willMeetHook } from './hook.js';
import { watchProcesses, type Watcher } from './watcher.js';

export interface CatchListener {
  /** Why another target cannot be taken on now, if it cannot. */
  whyBusy(): string | undefined;
  /** A match is on its way, so there are a few milliseconds in which to get ready for it. */
  onApproach(target: Target): void;
  onCatch(caught: Catch): void;
  onNotice(message: string): void;
  onFailure(error: unknown): void;
}

/** How long a match that has the hook, and was not held at the gate, is given to reach the hook. */
const hookMilliseconds = 3000;

/** Turns the three ways of meeting a match (process table, hook, wait loop) into one catch for each process. */
export class Catcher {
  readonly sightings = new Sightings();
  private readonly folder = new HandshakeFolder();
  private readonly announcements = new Announcements(this.folder);
  private readonly matcher: Matcher;
  /** Every live match that was met, with its catch if it was taken. */
  private readonly met = new Map<string, { target: Target; caught?: Catch }>();
  /** The announcements that need no second look. */
  private settled = new Set<string>();
  private watcher: Promise<Watcher> | undefined;
  private stopScanning: (() => void) | undefined;
  private isClosed = false;

  constructor(
    private readonly criteria: Criteria,
    private readonly settings: Settings,
    private readonly listener: CatchListener,
  ) {
    this.matcher = new Matcher(criteria);
  }

  /** Once `onArmed` is called, no new match can be missed. Those that already run are caught just after it. */
  async arm(onArmed: () => void): Promise<void> {
    const { agent, gate, existing } = this.settings;
    if (!agent) {
      this.announcements.inviteHooks(this.criteria.names);
      this.watcher = watchProcesses(
        { criteria: this.criteria, gate },
        {
          onSeen: (verdict) => this.note(verdict),
          onApproach: (target) => this.listener.onApproach(target),
          onMatch: (target, lift) => this.meetInTable(target, lift),
          onNotice: (message) => this.listener.onNotice(message),
          onFailure: (error) => this.listener.onFailure(error),
        },
      );
    }
    const inTable = (await this.watcher)?.running ?? [];
    if (this.isClosed) return;

    const waiting = this.announcements.list().filter(({ hold }) => hold === 'agent');
    if (!existing) this.settled = new Set(waiting.map(({ id }) => id));
    const announced = waiting.flatMap(({ target }) => this.matcher.judgeTarget(target) ?? []);
    const running = this.takeStock([...inTable, ...announced]);
    if (running.length > 1 && !this.settings.all) throw severalMatches(running);

    onArmed();
    this.stopScanning = this.folder.onChange(() => this.scan());
    this.scan();
    for (const target of running) this.meet(target, false);
  }

  /** Lets go of every process that is still held. Catches that were handed out stay claimed. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.stopScanning?.();
    this.announcements.close();
    await this.watcher?.then(
      (watcher) => watcher.close(),
      () => {},
    );
  }

  /** Looks at the handshake folder now, as when there is room again for a wait loop that had to be passed over. */
  scan(): void {
    if (this.isClosed) return;
    try {
      const announcements = this.announcements.list();
      const settled = announcements.filter((each) => this.settled.has(each.id) || this.consider(each));
      this.settled = new Set(settled.map(({ id }) => id));
      for (const [key, { target }] of this.met) if (!isAlive(target)) this.met.delete(key);
    } catch (error) {
      this.listener.onFailure(error);
    }
  }

  /** Says whether that settles it. A wait loop that is passed over goes on waiting, for us or for another proxy. */
  private consider({ hold, target, lift }: Announcement): boolean {
    const verdict = this.matcher.judgeTarget(target);
    const isMatch = verdict?.kind === 'match';
    // The process table tells of the rest, where it is watched.
    if (verdict && !isMatch && !this.watcher) this.note(verdict);
    const isTaken = isMatch && this.meet(target, hold === 'hook', { hold, lift });
    if (!isTaken && hold === 'hook') lift();
    return !isMatch || isTaken || hold === 'hook';
  }

  private meetInTable(target: Target, lift?: () => void): void {
    try {
      if (lift) {
        if (!this.meet(target, true, { hold: 'gate', lift })) lift();
      } else if (willMeetHook(target.pid)) {
        setTimeout(() => isAlive(target) && this.meet(target, true), hookMilliseconds).unref();
      } else {
        this.meet(target, true);
      }
    } catch (error) {
      this.listener.onFailure(error);
    }
  }

  /** Says whether the process is taken, now or earlier. Of those that were passed over, only a wait loop may ask again. */
  private meet(target: Target, isNew: boolean, held?: { hold: Hold; lift(): void }): boolean {
    const key = formatKey(target);
    const earlier = this.met.get(key);
    if (earlier?.caught && !earlier.caught.isClosed) {
      if (held) earlier.caught.addHold(held.hold, held.lift);
      return true;
    }
    if (this.isClosed || (earlier && held?.hold !== 'agent')) return false;

    const claim = new Claim(this.folder, target);
    const obstacle = this.listener.whyBusy() ?? (claim.take() ? undefined : claimedElsewhere);
    const caught = obstacle ? undefined : new Catch(target, claim, isNew);
    this.met.set(key, { target, caught });
    if (held) caught?.addHold(held.hold, held.lift);
    if (caught) this.listener.onCatch(caught);
    else if (!earlier)
      this.note({ kind: 'refused', reason: `${describeTarget(target)} was passed over: ${obstacle}.` });
    return caught !== undefined;
  }

  /** Of the processes that were there first, gives the matches that are there to be had. */
  private takeStock(verdicts: Verdict[]): Target[] {
    const matches = new Map<number, Target>();
    for (const verdict of verdicts) {
      if (verdict.kind !== 'match') this.note(verdict);
      else if (!this.settings.existing) this.ignore(verdict.target);
      else if (new Claim(this.folder, verdict.target).state === 'free') matches.set(verdict.target.pid, verdict.target);
      else this.meet(verdict.target, false);
    }
    return [...matches.values()];
  }

  /** The watcher shows a process again when new pids pass its own. */
  private ignore(target: Target): void {
    this.met.set(formatKey(target), { target });
    this.sightings.refused(ranBefore(target));
  }

  private note(verdict: Verdict): void {
    if (verdict.kind !== 'refused') return this.sightings.saw(verdict.target);
    this.sightings.refused(verdict.reason);
    if (!this.isClosed) this.listener.onNotice(verdict.reason);
  }
}

const claimedElsewhere = 'another attach-proxy has it';

function severalMatches(targets: Target[]): ProxyError {
  const lines = targets.map(({ pid, argv }) => `  ${pid}  ${argv.join(' ').slice(0, 200)}`);
  const cure =
    'Choose one by "processId" (--pid) or "argsPattern" (--match-args), take them "all" (--all), or wait for a new one by turning "existing" off (--no-existing).';
  return new ProxyError('several-matches', [`${targets.length} running processes match:`, ...lines, cure].join('\n'));
}
