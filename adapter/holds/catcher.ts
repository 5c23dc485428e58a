import { formatKey, type HandshakeName } from '../../protocol/handshake.js';
import type { Assurance } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { platform } from '../platform/index.js';
import { Matcher, type Criteria, type Verdict } from '../targets/matcher.js';
import type { NearMisses } from '../targets/near-misses.js';
import { describeTarget, type Target } from '../targets/target.js';
import { AgentHold } from './agent/agent-hold.js';
import { Announcements } from './agent/announcements.js';
import { ExpectedHooks } from './agent/expected-hooks.js';
import { HandshakeFolder } from './agent/handshake-folder.js';
import { canHoldInHook, isSuspended, resumeIntoHook, waitsForEver } from './agent/suspended-runtime.js';
import { assure } from './assurance.js';
import { watchProcesses } from './gate/choose-watcher.js';
import { Loaders } from './gate/loaders.js';
import type { GateControl, Watcher, WatchEvent } from './gate/watcher.js';
import type { Inspector } from './links/leased-target.js';
import { Matches, type MatchListener } from './matches.js';
import { WantedFiles } from './wanted-files.js';

export interface CatchListener extends MatchListener {
  /** A match is starting, and will reach the gate in a few milliseconds. This is the time to prepare for it. */
  onApproach(target: Target): void;
  /** A hold has been placed or lost, so `assurance` may have changed. */
  onHoldsChanged(): void;
  onFailure(error: unknown): void;
}

/** Sets up the two holds of one wait, the gate and the agent, and takes them down again. */
export class Catcher {
  private readonly folder = new HandshakeFolder();
  private readonly announcements = new Announcements(this.folder);
  private readonly criteria: Criteria;
  private readonly matches: Matches;
  private readonly agent: AgentHold;
  private readonly expectedHooks: ExpectedHooks;
  private readonly files: WantedFiles;
  /** `loaders` and `watcher` are undefined in a wait that takes only processes in the hook or the wait loop. */
  private readonly loaders: Loaders | undefined;
  private watcher: Promise<Watcher> | undefined;
  /** The last match that the watcher has seen on its way to the gate. */
  private approaching: Target | undefined;
  /** The keys of the matches whose runtime was suspended. */
  private readonly resumed = new Set<string>();
  /** The functions that unsubscribe us from events. */
  private readonly subscriptions: ((() => void) | undefined)[] = [];

  constructor(
    criteria: Criteria,
    private readonly settings: Settings,
    private readonly listener: CatchListener,
  ) {
    const matcher = new Matcher((this.criteria = { ...criteria }));
    this.matches = new Matches(this.folder, listener, (target) => {
      this.expectedHooks.forget(target.pid);
      return this.files.locate(target);
    });
    if (!settings.agent && !settings.onlyHooked) {
      this.loaders = new Loaders(matcher, settings.existing, this.matches, this.announcements, listener.onFailure);
    }
    this.agent = new AgentHold(this.announcements, matcher, this.matches, this.loaders);
    this.expectedHooks = new ExpectedHooks(Boolean(settings.command), this.matches, (action) => this.guarded(action));
    this.files = new WantedFiles(settings, this.criteria, listener.notice, () =>
      this.guarded(() => {
        this.announcements.renewInvitation();
        listener.onHoldsChanged();
      }),
    );
  }

  get taken(): Target[] {
    return this.matches.taken;
  }

  get nearMisses(): NearMisses {
    return this.matches.nearMisses;
  }

  get assurance(): Assurance {
    return assure(this.settings, this.criteria, this.files.holds);
  }

  /** Once `onArmed` is called, no new match can be missed. Matches that are already running are claimed right after. */
  async arm(onArmed: () => void): Promise<void> {
    const { settings, criteria, loaders, matches } = this;
    if (!settings.agent) this.announcements.inviteHooks(criteria);
    const options = { criteria, gate: settings.gate, hasCommand: Boolean(settings.command) };
    const onEvent = (event: WatchEvent): void => this.guarded(() => this.takeEvent(event));
    this.watcher = loaders && watchProcesses(options, onEvent, this.listener.notice);
    const { running = [], gates } = (await this.watcher) ?? {};
    const inspector = gates && this.inspectorAt(gates);
    if (settings.gate && loaders && !matches.isClosed) await this.files.start(gates, loaders, inspector);
    if (matches.isClosed) return;
    if (!settings.agent) this.subscriptions.push(platform.onSuspension?.(this));

    for (const verdict of running) if (verdict.kind !== 'match') this.see(verdict, false);
    const inTable = running.flatMap((verdict) => (verdict.kind === 'match' ? verdict.target : []));
    const chosen = matches.chooseAmong([...inTable, ...this.agent.alreadyWaiting(settings.existing)], settings);

    onArmed();
    this.subscriptions.push(this.folder.onChange((touched) => this.scan(touched)));
    this.scan();
    for (const target of chosen) {
      if (this.resumeIfSuspended(target)) this.takeUnlessHooked(target);
      else matches.take(target, { hold: 'none', isNew: false });
    }
    loaders?.lookAtAll();
  }

  /** Replaces the wanted assemblies with this larger set, during the wait. */
  async widen({ assemblies, assemblyFolders, sources, isProgramGuessed }: Criteria): Promise<void> {
    Object.assign(this.criteria, { assemblies, assemblyFolders, sources, isProgramGuessed });
    this.announcements.inviteHooks(this.criteria);
    await (await this.watcher)?.onWidened?.();
    if (this.matches.isClosed) return;
    this.files.lookFor();
    this.loaders?.lookAtAll();
  }

  /**
   * Reads the handshake folder now, for example when there is room again for a wait loop that had to be passed over.
   */
  scan(touched: HandshakeName[] = []): void {
    if (this.matches.isClosed) return;
    this.guarded(() => this.agent.answerAll(touched));
    this.matches.forgetTheDead();
  }

  /** Releases every process that is still held. Targets that were passed to `onCatch` stay claimed. */
  async close(): Promise<void> {
    this.matches.isClosed = true;
    for (const unsubscribe of this.subscriptions.splice(0)) unsubscribe?.();
    for (const part of [this.loaders, this.expectedHooks, this.files, this.announcements]) part?.close();
    await (await this.watcher?.catch(() => undefined))?.close();
  }

  /** Removes all holds, because a proxy that is stopped by Ctrl-Z could not release a process that reached one. */
  async suspend(): Promise<void> {
    this.announcements.close();
    await this.files.setSuspended(true);
  }

  resume(): void {
    this.guarded(() => {
      this.announcements.inviteHooks(this.criteria);
      void this.files.setSuspended(false);
      this.listener.notice('suspended', 'attach-proxy was suspended, so it missed any program that started meanwhile.');
    });
  }

  /**
   * An exception that escaped from a timer or an event handler would end every session in this process, not just ours.
   */
  private guarded(action: () => unknown): void {
    try {
      action();
    } catch (error) {
      this.listener.onFailure(error);
    }
  }

  private inspectorAt(gates: GateControl): Inspector {
    // If other proxies are waiting, a program must be held for them even if we do not want it.
    const { announcements, matches } = this;
    return {
      inspect: (pid, assembly) => gates.inspect(pid, assembly, announcements.hasOtherWatches),
      isLastPlaceTaken: async () => {
        await gates.look();
        return (
          this.approaching !== undefined && matches.wouldFillUp(this.approaching) && !announcements.hasOtherWatches
        );
      },
    };
  }

  private takeEvent(event: WatchEvent): void {
    if (event.kind === 'seen') return this.see(event.verdict, true, event.isOfCommand);
    if (event.kind === 'approaching') {
      this.resumeIfSuspended(event.target);
      return this.listener.onApproach((this.approaching = event.target));
    }
    const { target, interest, lift } = event;
    if (interest === 'hookless') {
      this.see({ kind: 'other', target }, true, true);
      this.files.leaseFor(target, lift !== undefined);
    }
    if (lift) {
      if (interest === 'match' && this.matches.take(target, { hold: 'gate', isNew: true, lift })) return;
      this.announcements.offerToOthers(target).finally(lift).catch(this.listener.onFailure);
    } else if (interest === 'match') this.takeUnlessHooked(target);
  }

  private takeUnlessHooked(target: Target): void {
    const isLedToHook = (this.resumeIfSuspended(target) && canHoldInHook(target)) || this.files.leadsToHook(target);
    this.expectedHooks.takeUnlessHooked(target, isLedToHook);
  }

  /** Says whether we have resumed it, now or earlier. */
  private resumeIfSuspended(target: Target): boolean {
    if (this.resumed.has(formatKey(target))) return true;
    if (!isSuspended(target)) return false;
    if (this.resumed.size === 0) this.listener.notice('waits-for-ever', waitsForEver(describeTarget(target)));
    this.resumed.add(formatKey(target));
    resumeIntoHook(target).catch(this.listener.onFailure);
    return true;
  }

  /** Records a process that is not taken now, and follows it in case it loads a wanted library later. */
  private see(verdict: Verdict, isNew: boolean, isOfCommand = false): void {
    if (verdict.kind === 'other') this.loaders?.follow(verdict.target, isNew);
    this.matches.note(verdict, isOfCommand);
  }
}
