import { ProxyError } from '../../protocol/errors.js';
import { formatFields } from '../../protocol/handshake.js';
import type { Assurance } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { suspendVariable, waitsForEver } from '../holds/agent/suspended-runtime.js';
import { explainHooksOff, mayMiss, raceFree, whereHooksRun } from '../holds/assurance.js';
import type { CatchListener } from '../holds/catcher.js';
import { Matches } from '../holds/matches.js';
import type { TargetSource } from '../machines/machine.js';
import { Matcher, namesIn, wantsLibraries, type Criteria } from '../targets/matcher.js';
import type { NearMisses } from '../targets/near-misses.js';
import type { Target } from '../targets/target.js';
import { ContainerClaims } from './claims.js';
import type { Container } from './container.js';
import type { HeldRun } from './held-run.js';
import type { ProcessInside } from './helper.js';
import { listContainers } from './list.js';
import { offersIn, targetOf, type Offer } from './targets.js';

/** Judges the processes that the container's helper reports, and claims the matches. */
export class ContainerCatcher implements TargetSource {
  private readonly matcher: Matcher;
  private readonly matches: Matches;
  private isArmed = false;
  /** The container's `details.run` when the wait began. Undefined if the container was not running then. */
  private firstRun: string | undefined;
  /**
   * `old` has the keys of the processes that ran before the wait began, and `judged` the keys of those already judged.
   */
  private readonly old = new Set<string>();
  private judged = new Set<string>();
  private answered = new Set<string>();
  private isSuspending = false;
  /** The programs that last ran with startup hooks off, and that are wanted or may load a wanted library. */
  private readonly hookless = new Set<string>();

  constructor(
    private readonly container: Container,
    private readonly run: HeldRun | undefined,
    private readonly criteria: Criteria,
    private readonly settings: Settings,
    private readonly listener: CatchListener,
  ) {
    this.matcher = new Matcher(criteria);
    const isRunning = (target: Target): boolean => container.find(target) !== undefined;
    this.matches = new Matches(new ContainerClaims(container), listener, (target) => target, isRunning);
  }

  get taken(): Target[] {
    return this.matches.taken;
  }

  get nearMisses(): NearMisses {
    return this.matches.nearMisses;
  }

  get assurance(): Assurance {
    if (this.settings.agent) return raceFree();
    const [hookless] = this.hookless;
    if (hookless) return mayMiss(explainHooksOff(hookless));
    // Whether a program runs startup hooks cannot be known until it has started.
    if (this.run || this.isSuspending) return raceFree(whereHooksRun);
    return mayMiss(`start-up code runs at once unless the container has ${suspendVariable}=1.`);
  }

  async arm(onArmed: () => void): Promise<void> {
    const { container, listener, matches, settings } = this;
    if (this.run) container.adopt(...(await this.run.create(listener.notice)));
    container.listener = { onChange: () => this.scan(), onHelper: () => this.watch(), onFailure: listener.onFailure };
    const opened = container.open();
    // A container that we have just created is not running yet, so there is no need to wait for its state.
    if (this.run) opened.catch(() => {});
    else await opened;
    if (!this.run && !container.details?.run) await this.tellOfAbsence();
    if (matches.isClosed) return;

    this.firstRun = container.details?.run;
    this.noteSuspension();
    const running = container.state.processes.filter(({ isExpected }) => !isExpected);
    for (const { key } of running) this.old.add(key);
    const waiting = new Set(offersIn(container).flatMap(({ kind, process }) => (kind === 'agent' ? process : [])));
    const matching = running.flatMap((process) =>
      this.isWatched || waiting.has(process) ? (this.judge(process) ?? []) : [],
    );
    const chosen = matches.chooseAmong(matching, settings);
    onArmed();
    this.isArmed = true;
    this.scan();
    for (const target of chosen) matches.take(target, { hold: 'none', isNew: false });
  }

  /** Does nothing, because in a container breakpoints do not add assemblies to the wait. */
  async widen(): Promise<void> {}

  scan(): void {
    if (!this.isArmed || this.matches.isClosed) return;
    try {
      const [{ processes }, offers] = [this.container.state, offersIn(this.container)];
      this.noteSuspension();
      this.matches.forgetTheDead();
      // A process reuses one file name for each assembly that it offers, so the id includes the assembly.
      const idOf = ({ file, fields }: Offer): string => `${file} ${fields.assembly} ${fields.location}`;
      this.answered = new Set(offers.filter((offer) => this.answered.has(idOf(offer)) || this.answer(offer)).map(idOf));
      for (const process of this.isWatched ? processes : []) {
        if (!process.isExpected && !this.judged.has(process.key)) this.takeUnheld(process, this.judge(process));
      }
      this.judged = new Set(processes.map(({ key }) => key).filter((key) => this.judged.has(key)));
    } catch (error) {
      this.listener.onFailure(error);
    }
  }

  /** A command such as `run --detach` or `compose up --detach` ends as soon as it has started the container. */
  async outlastCommand(): Promise<void> {
    await this.container.refresh();
    if (!this.firstRun || this.container.details?.run !== this.firstRun) await this.container.untilStopped();
  }

  async close(): Promise<void> {
    this.matches.isClosed = true;
    void this.container.helper?.ask('unwatch');
  }

  /** Whether a process can match even if it is not waiting in the hook or the wait loop. */
  private get isWatched(): boolean {
    return !this.settings.agent && !this.settings.onlyHooked;
  }

  private watch(): void {
    if (this.matches.isClosed) return;
    const { criteria, settings } = this;
    const assembly = criteria.assemblies ?? [];
    // With `agent`, no program is asked to wait in the hook. The helper must still watch, to resume suspended runtimes.
    void this.container.helper?.ask('watch', {
      text: formatFields({ name: settings.agent ? [] : namesIn(criteria), assembly }),
      wantsAssemblies: assembly.length > 0,
      followsRestarts: Boolean(settings.reattach || settings.all),
    });
  }

  /**
   * Takes or releases a waiting process, and returns whether the offer has been dealt with. A match in the wait loop
   * that cannot be taken yet goes on waiting, for us or for another proxy.
   */
  private answer(offer: Offer): boolean {
    const { kind: hold, file, process, fields } = offer;
    const { helper } = this.container;
    if (!helper) return false;
    const lift = (): void => void helper.ask('release', { file });
    const match = this.judge(process, offer);
    // A hook that was loaded into a running process also offers the program and the assemblies that were already
    // loaded. Their code may have run, so such an offer does not count as a hold.
    const isLate = hold === 'hook' && process.isHookedLate && (!match?.assembly || !fields.assembly || fields.earlier);
    if (isLate) this.takeUnheld(process, match);
    const isTaken = match && !isLate && this.matches.take(match, { hold, lift, isNew: hold === 'hook' });
    if (isTaken) void helper.ask('hold', { file });
    else if (hold === 'hook') lift();
    return isTaken || hold === 'hook' || !match;
  }

  private takeUnheld({ key }: ProcessInside, match: Target | undefined): void {
    if (!match || this.matches.has(match)) return;
    const isNew = !this.old.has(key);
    for (const target of isNew ? [match] : this.matches.chooseAmong([match], this.settings)) {
      this.matches.take(target, { hold: 'none', isNew });
    }
  }

  /** Returns the process as a target if it matches. Otherwise the process is recorded once as a near miss. */
  private judge(process: ProcessInside, offer?: Offer): Target | undefined {
    const verdict = this.matcher.judgeTarget(targetOf(this.container, process, offer));
    if (verdict && verdict.kind !== 'match' && !this.judged.has(process.key))
      this.matches.note(verdict, this.run !== undefined);
    this.judged.add(process.key);
    if (verdict?.kind === 'match' || wantsLibraries(this.criteria)) this.noteHooks(process);
    return verdict?.kind === 'match' ? verdict.target : undefined;
  }

  private noteHooks({ program, hasHooksOff }: ProcessInside): void {
    if (hasHooksOff) this.hookless.add(program);
    else this.hookless.delete(program);
    this.listener.onHoldsChanged();
  }

  private noteSuspension(): void {
    const { details, name } = this.container;
    if (!details || this.isSuspending === (details.variables[suspendVariable] === '1')) return;
    this.isSuspending = !this.isSuspending;
    this.listener.onHoldsChanged();
    if (this.isSuspending) this.listener.notice('waits-for-ever', waitsForEver(`The container ${name}`));
  }

  /**
   * Tells the user that the container is not running. Throws for an unknown id, because a future container can have a
   * given name but not a given id.
   */
  private async tellOfAbsence(): Promise<void> {
    const { details, name } = this.container;
    if (details)
      return this.listener.notice(
        'container-absent',
        `The container ${name} is not running. attach-proxy will attach when it runs.`,
      );
    const absence = await describeAbsence(this.container);
    if (/^[\da-f]{12,}$/.test(name))
      throw new ProxyError('no-match', `${absence} Give the name or id of one that exists.`);
    this.matches.nearMisses.refused(`When the wait began, there was no container named ${name}.`);
    this.listener.notice(
      'container-absent',
      `${absence} attach-proxy will attach when a container of that name starts.`,
    );
  }
}

export async function describeAbsence({ engines, name }: Container): Promise<string> {
  const names = (await listContainers(engines)).map((each) => each.name);
  const others = names.length > 0 ? `These are running: ${names.slice(0, 20).join(', ')}.` : 'None is running.';
  return `There is no container ${name} in ${engines.map((engine) => engine.name).join(' or ')}. ${others}`;
}
