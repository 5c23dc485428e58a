import { OutputEvent } from '@vscode/debugadapter';
import { ProxyError } from '../../../protocol/errors.js';
import type { ClaimedTarget } from '../../holds/claimed-target.js';
import type { TargetSource } from '../../machines/machine.js';
import { unlessAborted } from '../../support/deadline.js';
import { namesIn, wantsLibraries } from '../../targets/matcher.js';
import type { Target } from '../../targets/target.js';
import type { Wanted } from '../../targets/wanted.js';
import type { Context } from '../context/context.js';
import { accountForMatches } from './closing-account.js';
import type { Command } from './command.js';
import { capacityOf, wantsWorkspace } from './policy.js';
import { WaitDisplay } from './wait-display.js';

/** The wait outlasts the command by this long, since a program that it started in the background may appear late. */
const stragglerMilliseconds = 300;

/**
 * Waits for matching processes, and queues them once they are claimed. It keeps watching between targets, so that it
 * does not miss a process that starts just as the previous target ends.
 */
export class Wait {
  private wanted!: Wanted;
  private catcher: TargetSource | undefined;
  private readonly display: WaitDisplay;
  private readonly queue: ClaimedTarget[] = [];
  private taken = 0;
  private isOnlyCounting = false;
  /** Set once no more targets are wanted. */
  private end: { commandStatus?: number } | undefined;
  /** Resolves the promise that `sleep` last returned. */
  private wake: (() => void) | undefined;
  private timer: NodeJS.Timeout | undefined;
  /** Chains the calls to `widen`, so that they run one at a time. Undefined while new breakpoints are not followed. */
  private widening: Promise<void> | undefined;

  constructor(
    private readonly context: Context,
    command: Command,
    private readonly ending: AbortController,
    private readonly onApproach: (target: Target) => void,
  ) {
    this.display = new WaitDisplay(context);
    const onExited = async (status: number): Promise<void> => {
      await this.catcher?.outlastCommand?.();
      const awaitsStraggler = this.taken === 0 || !this.wantsAssemblies || this.wantsProgram;
      setTimeout(() => this.finish(status), awaitsStraggler ? stragglerMilliseconds : 0);
    };
    command.exited.then(onExited, () => {});
  }

  get wantsProgram(): boolean {
    return this.wanted.criteria.names.length > 0;
  }

  get wantsAssemblies(): boolean {
    return this.wanted.criteria.assemblies !== undefined;
  }

  get wantsLibraries(): boolean {
    return wantsLibraries(this.wanted.criteria);
  }

  /** Starts watching for matches. Resolves once no new match can be missed. */
  async arm(): Promise<void> {
    const [{ client, settings, configuration, machine, notice }, { signal }] = [this.context, this.ending];
    // Asking MSBuild takes seconds, during which an editor would otherwise show nothing.
    const needsNoProject = settings.followsBreakpoints && (configuration.sources.length > 0 || machine.foreignScheme);
    const isSlow = settings.project !== undefined && !needsNoProject;
    if (isSlow) client.emit(new OutputEvent('Asking MSBuild what the project builds…\n'));
    this.wanted = await unlessAborted(
      signal,
      machine.resolveWanted(settings, signal, configuration.sources, notice, wantsWorkspace(this.context)),
    );
    this.catcher = machine.catchTargets(this.wanted.criteria, settings, {
      notice,
      capacity: () => this.capacity,
      onApproach: this.onApproach,
      onCatch: (claimed) => {
        this.queue.push(claimed);
        this.wake?.();
      },
      onHoldsChanged: () => this.reviseAssurance(),
      onFailure: (error) => this.ending.abort(error),
    });
    await unlessAborted(
      signal,
      this.catcher.arm(() => this.announce()),
    );
    this.widening = Promise.resolve();
    this.widen();
  }

  /** Extends the wait to the assemblies that contain any new breakpoints. */
  widen(): void {
    this.widening &&= this.widening
      .then(async () => {
        const wider = await this.wanted?.widen?.(this.context.configuration.sources);
        if (!wider || !this.widening) return;
        this.wanted = wider;
        await this.catcher!.widen(wider.criteria);
        this.display.update(wider, this.catcher!.assurance);
      })
      .catch((error: unknown) => this.ending.abort(error));
  }

  stopWidening(): void {
    this.widening = undefined;
  }

  /**
   * Resolves with the next target, or with undefined once the wait is over. Rejects if it ends with no target at all.
   */
  async next(): Promise<ClaimedTarget | undefined> {
    this.ending.signal.throwIfAborted();
    if (!this.end && !this.isOpenEnded) this.announce();
    this.catcher!.scan();
    while (this.queue.length === 0 && !this.end) await unlessAborted(this.ending.signal, this.sleep());
    const claimed = this.queue.shift();
    if (!this.context.settings.all) this.display.hide();
    if (!claimed && this.taken === 0) throw this.noMatch(this.end!.commandStatus);
    this.taken++;
    return claimed;
  }

  /** Takes no more matches, but keeps watching in order to count them. */
  onlyCount(): void {
    this.isOnlyCounting = true;
    for (const claimed of this.queue.splice(0)) claimed.close();
  }

  /** Reports the matches that were not debugged. If no target was taken at all, the error has already reported them. */
  reportUndebuggedMatches(): void {
    if (this.taken > 0) accountForMatches(this.context, this.catcher!.nearMisses, this.capacity.cure);
  }

  finish(commandStatus?: number): void {
    this.end ??= { commandStatus };
    this.wake?.();
  }

  /** Stops watching, and releases every process that is still held. */
  async close(): Promise<void> {
    clearTimeout(this.timer);
    this.stopWidening();
    this.display.hide();
    await this.catcher?.close();
    for (const claimed of this.queue.splice(0)) claimed.close();
  }

  /** Whether the wait continues while targets are being debugged. Such a wait is announced only once. */
  private get isOpenEnded(): boolean {
    return this.context.settings.all || this.wantsAssemblies;
  }

  private get capacity(): ReturnType<typeof capacityOf> {
    const capacity = capacityOf(this.context, this.isOpenEnded);
    return this.isOnlyCounting ? { size: 0, cure: capacity.cure } : capacity;
  }

  /** Sleeps until `wake` is called. Rejects after `timeout`, unless a target is being debugged at that moment. */
  private sleep(): Promise<void> {
    const { timeout } = this.context.settings;
    return new Promise<void>((resolve, reject) => {
      this.wake = resolve;
      const onTimeout = (): void => (this.catcher!.taken.length > 0 ? resolve() : reject(this.timedOut()));
      if (timeout !== undefined) this.timer = setTimeout(onTimeout, timeout * 1000);
    }).finally(() => clearTimeout(this.timer));
  }

  private noMatch(status: number | undefined): ProxyError {
    const arrival = this.wanted.arrival(this.catcher!.assurance.note === 'race-free');
    // The command's own failure is the likeliest cause, so any advice of ours would be a guess.
    if (status) return this.failure('no-match', `The command failed with status ${status} before ${arrival}.`);
    return this.failure('no-match', `The command ended before ${arrival}. ${this.wanted.advice()}`);
  }

  private timedOut(): ProxyError {
    const what = `Timed out after ${this.context.settings.timeout} s of waiting for ${this.wanted.description}.`;
    if (this.taken > 0 && this.wantsAssemblies) return new ProxyError('timeout', what);
    return this.failure('timeout', `${what} ${this.wanted.advice()}`);
  }

  private failure(code: 'timeout' | 'no-match', what: string): ProxyError {
    const { criteria } = this.wanted;
    const names = criteria.isProgramGuessed ? criteria.assemblies! : namesIn(criteria);
    return new ProxyError(code, [what, ...this.catcher!.nearMisses.explain(names)].join('\n'));
  }

  private reviseAssurance(): void {
    const takesMore = this.isOpenEnded ? !this.end && !this.isOnlyCounting : this.display.isShown;
    if (takesMore) this.display.revise(this.catcher!.assurance);
  }

  private announce(): void {
    this.display.show(this.wanted, this.catcher!.assurance);
  }
}
