import { ProxyError } from '../../protocol/errors.js';
import type { HandshakeName } from '../../protocol/handshake.js';
import type { Assurance, Notify } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { isAlive, platform } from '../platform/index.js';
import { Matcher, type Criteria, type Verdict } from '../targets/matcher.js';
import { NearMisses } from '../targets/near-misses.js';
import { endedFirst, hooklessHost, unanswered } from '../targets/refusals.js';
import type { Target } from '../targets/target.js';
import { Announcements, type Announcement } from './announcements.js';
import { assure } from './assurance.js';
import { watchProcesses } from './choose-watcher.js';
import { Claim } from './claim.js';
import type { ClaimedTarget } from './claimed-target.js';
import { ExpectedHooks } from './expected-hooks.js';
import { HandshakeFolder } from './handshake-folder.js';
import { HooklessHosts } from './hookless-hosts.js';
import { Loaders } from './libraries/loaders.js';
import { HookLinks } from './links/hook-links.js';
import { canLeaseLinks, leasedLinks } from './links/leased-target.js';
import { Matches, type Arrival, type Capacity } from './matches.js';
import { OutsideHolds } from './outside-holds.js';
import type { GateControl, Watcher, WatchEvent } from './watcher.js';

export interface CatchListener {
  capacity(): Capacity;
  /** A match is on its way, so there are a few milliseconds in which to get ready for it. */
  onApproach(target: Target): void;
  onCatch(claimed: ClaimedTarget): void;
  /** A hold has been placed or lost, so the assurance may be another. */
  onHoldsChanged(): void;
  onFailure(error: unknown): void;
  notice: Notify;
}

/** Turns the ways of meeting a match (process table, hook, wait loop, a library's lease) into one claim for each. */
export class Catcher {
  readonly nearMisses = new NearMisses();
  private readonly folder = new HandshakeFolder();
  private readonly announcements = new Announcements(this.folder);
  private readonly matches = new Matches(this.folder, () => this.listener.capacity());
  private readonly matcher: Matcher;
  private readonly loaders: Loaders;
  private readonly expectedHooks: ExpectedHooks;
  private readonly hookless: HooklessHosts;
  /** The wait loops that need no second look. */
  private settled = new Set<string>();
  private watcher: Promise<Watcher> | undefined;
  private outside: OutsideHolds | undefined;
  /** Each ends something that calls us back. */
  private readonly subscriptions: ((() => void) | undefined)[] = [];
  private isClosed = false;
  private isSuspended = false;

  constructor(
    criteria: Criteria,
    private readonly settings: Settings,
    private readonly listener: CatchListener,
  ) {
    this.matcher = new Matcher({ ...criteria });
    this.hookless = new HooklessHosts(settings, this.matcher.criteria);
    this.expectedHooks = new ExpectedHooks(Boolean(settings.command), (target) =>
      this.guarded(() => this.meetUnheld(target)),
    );
    this.loaders = new Loaders(this.matcher, settings.existing, {
      hasCompany: () => this.announcements.hasCompany,
      offerToOthers: (host) => this.announcements.offerToOthers(host),
      isTaken: (pid) => this.taken.some((target) => target.pid === pid),
      meet: (target, arrival) => this.meet(target, arrival),
      ignore: (target) => this.nearMisses.ranBefore(target),
      onFailure: listener.onFailure,
    });
  }

  get taken(): Target[] {
    return this.matches.taken;
  }

  get assurance(): Assurance {
    return assure(this.settings, this.matcher.criteria, { ...this.outside?.inPlace, hookless: this.hookless.all });
  }

  /** Once `onArmed` is called, no new match can be missed. Those that already run are claimed just after it. */
  async arm(onArmed: () => void): Promise<void> {
    const [{ agent, gate, existing, onlyHooked }, { criteria }] = [this.settings, this.matcher];
    if (!agent) this.announcements.inviteHooks(criteria);
    if (!agent && !onlyHooked) {
      const onEvent = (event: WatchEvent): void => this.guarded(() => this.takeEvent(event));
      this.watcher = watchProcesses(
        { criteria, gate, hasCommand: Boolean(this.settings.command) },
        onEvent,
        this.listener.notice,
      );
    }
    const { running: inTable = [], gates } = (await this.watcher) ?? {};
    if (this.isClosed) return;
    if (gate && this.watcher) await this.holdFromOutside(gates);
    if (this.isClosed) return;
    if (!agent) this.subscriptions.push(platform.onSuspension?.(this));

    const waiting = this.announcements.list().filter(({ hold }) => hold === 'agent');
    if (!existing) this.settled = new Set(waiting.map(({ id }) => id));
    const announced = waiting.flatMap(({ target }) => this.matcher.judgeTarget(target) ?? []);
    const running = this.takeStock([...inTable, ...announced]);
    const programs = running.filter(({ assembly }) => !assembly);
    if (programs.length > 1 && !this.settings.all) throw severalMatches(programs);

    onArmed();
    this.subscriptions.push(this.folder.onChange((touched) => this.scan(touched)));
    this.scan();
    for (const target of running) this.meet(target, { hold: 'none', isNew: false });
    if (this.watcher) this.loaders.lookAtAll();
  }

  /** Wants these assemblies from now on. */
  async widen({ assemblies, assemblyFolders }: Criteria): Promise<void> {
    const criteria = Object.assign(this.matcher.criteria, { assemblies, assemblyFolders });
    this.announcements.inviteHooks(criteria);
    await (await this.watcher)?.onWidened?.();
    if (this.isClosed) return;
    await this.outside?.arm();
    if (this.watcher) this.loaders.lookAtAll();
  }

  /** Lets go of every process that is still held. Those that were handed out stay claimed. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const unsubscribe of this.subscriptions.splice(0)) unsubscribe?.();
    this.loaders.close();
    this.expectedHooks.close();
    this.outside?.close();
    this.announcements.close();
    await this.watcher?.then(
      (watcher) => watcher.close(),
      () => {},
    );
  }

  /** A proxy that Ctrl-Z has stopped could let no one go, and so must hold no one. */
  async suspend(): Promise<void> {
    this.isSuspended = true;
    this.announcements.close();
    await this.outside?.setSuspended(true);
  }

  resume(): void {
    this.isSuspended = false;
    this.guarded(() => {
      this.announcements.inviteHooks(this.matcher.criteria);
      void this.outside?.setSuspended(false);
      this.listener.notice('suspended', 'attach-proxy was suspended, and held no program meanwhile.');
    });
  }

  /** Looks at the handshake folder now, as when there is room again for a wait loop that had to be passed over. */
  scan(touched: HandshakeName[] = []): void {
    if (this.isClosed) return;
    this.guarded(() => {
      this.announcements.renewInvitation();
      const settled = new Set<string>();
      for (const each of this.announcements.list()) {
        if (each.hold !== 'agent') this.considerOffer(each);
        else if (this.settled.has(each.id) || this.considerWaitLoop(each)) settled.add(each.id);
      }
      this.settled = settled;
      for (const pid of this.announcements.unanswered(touched)) {
        this.note({ kind: 'refused', code: 'not-held', reason: unanswered(pid) }, true);
      }
      this.matches.forgetTheDead();
    });
  }

  private holdFromOutside(gates: GateControl | undefined): Promise<void> {
    const [{ settings }, { criteria }] = [this, this.matcher];
    // A program must be held for other proxies too, even if we do not want it.
    const kind =
      gates && canLeaseLinks()
        ? leasedLinks((pid, assembly) => gates.inspect(pid, assembly, this.announcements.hasCompany))
        : new HookLinks(criteria, settings.cwd, this.listener.notice);
    this.outside = new OutsideHolds(
      settings,
      criteria,
      kind,
      this.loaders,
      this.hookless,
      () => this.onHoldsChanged(),
      gates,
    );
    return this.outside.arm();
  }

  private onHoldsChanged(): void {
    if (this.isClosed || this.isSuspended) return;
    this.guarded(() => {
      this.announcements.renewInvitation();
      this.listener.onHoldsChanged();
    });
  }

  /** An error that escaped from a timer or an event would end every session of this process, not just ours. */
  private guarded(action: () => unknown): void {
    try {
      action();
    } catch (error) {
      this.listener.onFailure(error);
    }
  }

  private takeEvent(event: WatchEvent): void {
    if (event.kind === 'failed') throw event.error;
    if (event.kind === 'seen') return this.note(event.verdict, true);
    if (event.kind === 'approaching') return this.listener.onApproach(event.target);
    const { target, interest, lift } = event;
    if (interest === 'hookless') this.leaseFor(target, lift !== undefined);
    if (lift) {
      if (interest === 'match' && this.meet(target, { hold: 'gate', isNew: true, lift })) return;
      this.announcements.offerToOthers(target).finally(lift).catch(this.listener.onFailure);
    } else if (interest === 'match' && !this.matches.has(target)) {
      const isExpected = this.expectedHooks.expect(target, this.outside?.switchesHookOn(target) ?? false);
      if (!isExpected) this.meet(target, { hold: 'none', isNew: true });
    }
  }

  /** Only a lease on the library can hold a host that runs no hook. */
  private leaseFor(host: Target, isWaiting: boolean): void {
    this.note({ kind: 'other', target: host }, true);
    if (!this.hookless.add(host.program)) return;
    if (!isWaiting) this.listener.notice('hooks-off', hooklessHost(host));
    this.outside?.update();
    this.onHoldsChanged();
  }

  private meetUnheld(target: Target): void {
    if (isAlive(target)) this.meet(target, { hold: 'none', isNew: true });
    else this.note({ kind: 'refused', code: 'ended-first', reason: endedFirst(target) }, true);
  }

  private considerOffer(offer: Announcement): void {
    const match = this.matchIn(offer);
    const { target, arrival } = match ? this.loaders.explain({ ...offer, target: match }) : {};
    if (!target || !this.meet(target, arrival!) || !arrival!.lift) offer.lift();
  }

  /** Says whether that settles it. One that is passed over goes on waiting, for us or for another proxy. */
  private considerWaitLoop(waitLoop: Announcement): boolean {
    const match = this.matchIn(waitLoop);
    return !match || this.meet(match, { hold: 'agent', isNew: false, lift: waitLoop.lift });
  }

  private matchIn({ target }: Announcement): Target | undefined {
    const verdict = this.matcher.judgeTarget(target);
    if (verdict?.kind === 'match') return verdict.target;
    // The process table tells of the rest, where it is watched.
    if (verdict && !this.watcher) this.note(verdict, true);
    return undefined;
  }

  /** Says whether the process is taken, now or earlier. */
  private meet(target: Target, arrival: Arrival): boolean {
    if (this.isClosed) return false;
    this.expectedHooks.forget(target.pid);
    this.outside?.sawRun(target);
    const outcome = this.matches.meet(this.outside?.withFile(target) ?? target, arrival);
    if (outcome.kind === 'claimed') this.listener.onCatch(outcome.claimed);
    if (outcome.kind === 'refused') {
      if (outcome.isForWantOfRoom) this.nearMisses.undebugged++;
      if (outcome.reason) this.note({ kind: 'refused', code: 'passed-over', reason: outcome.reason }, true);
    }
    return outcome.kind === 'claimed' || outcome.kind === 'had';
  }

  /** Of the processes that were there first, gives the matches that are there to be had. */
  private takeStock(verdicts: Verdict[]): Target[] {
    const matches = new Map<number, Target>();
    for (const verdict of verdicts) {
      if (verdict.kind !== 'match') this.note(verdict, false);
      else if (!this.settings.existing) this.ignore(verdict.target);
      else if (new Claim(this.folder, verdict.target).state === 'free') matches.set(verdict.target.pid, verdict.target);
      else this.meet(verdict.target, { hold: 'none', isNew: false });
    }
    return [...matches.values()];
  }

  /** The watcher shows a process again when new pids pass its own. */
  private ignore(target: Target): void {
    this.matches.ignore(target);
    this.nearMisses.ranBefore(target);
  }

  private note(verdict: Verdict, isNew: boolean): void {
    if (verdict.kind !== 'refused') {
      this.loaders.follow(verdict.target, isNew);
      return this.nearMisses.saw(verdict.target);
    }
    this.nearMisses.refused(verdict.reason);
    if (!this.isClosed) this.listener.notice(verdict.code, verdict.reason);
  }
}

function severalMatches(targets: Target[]): ProxyError {
  const lines = targets.map(({ pid, argv }) => `  ${pid}  ${argv.join(' ').slice(0, 200)}`);
  const cure =
    'Choose one by "processId" (--pid) or "argsPattern" (--match-args), take them "all" (--all), or wait for a new one by turning "existing" off (--no-existing).';
  return new ProxyError('several-matches', [`${targets.length} running processes match:`, ...lines, cure].join('\n'));
}
