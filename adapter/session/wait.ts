import { ProgressEndEvent, ProgressStartEvent } from '@vscode/debugadapter';
import { ProxyError } from '../../protocol/errors.js';
import type { Catch } from '../holds/catch.js';
import { Catcher } from '../holds/catcher.js';
import type { Target } from '../targets/target.js';
import type { Wanted } from '../targets/wanted.js';
import type { Context } from './context.js';

export const waitProgressId = 'attach-proxy-wait';

/** A command may end just before a program that it started in the background has shown itself. */
const stragglerMilliseconds = 300;

export interface Taker {
  /** Why no more targets can be taken on, given those that are caught and not yet handed over. */
  whyBusy(queued: Catch[]): string | undefined;
  /** While this is so, the wait does not time out. */
  isAtWork(): boolean;
  onApproach(target: Target): void;
  onFailure(error: unknown): void;
}

/** The watch for targets. It stays armed between them, so that it misses none that starts as the last one ends. */
export class Wait {
  private readonly catcher: Catcher;
  private readonly queue: Catch[] = [];
  private taken = 0;
  private commandStatus: number | undefined;
  /** Ends the current call of `untilNext`. */
  private wake: (() => void) | undefined;
  private isAnnounced = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: Context,
    private readonly wanted: Wanted,
    private readonly taker: Taker,
  ) {
    this.catcher = new Catcher(wanted.criteria, context.settings, {
      whyBusy: () => taker.whyBusy(this.queue),
      onApproach: (target) => taker.onApproach(target),
      onCatch: (caught) => {
        this.queue.push(caught);
        this.wake?.();
      },
      onNotice: (message) => context.notice(message),
      onFailure: (error) => taker.onFailure(error),
    });
  }

  arm(): Promise<void> {
    return this.catcher.arm(() => this.announce());
  }

  onCommandExited(status: number): void {
    setTimeout(() => {
      this.commandStatus = status;
      this.wake?.();
    }, stragglerMilliseconds);
  }

  /** Resolves once there is a target to take, or the command has ended. */
  async untilNext(): Promise<void> {
    if (this.commandStatus === undefined) this.announce();
    this.catcher.scan();
    while (this.queue.length === 0 && this.commandStatus === undefined) await this.sleep();
  }

  /** The next target, or nothing once the command has ended and there has been at least one. */
  take(): Catch | undefined {
    const caught = this.queue.shift();
    if (!this.context.settings.all) this.endAnnouncement();
    if (!caught && this.taken === 0) {
      throw this.failure(
        'no-match',
        `The command ended with status ${this.commandStatus}, and nothing matched ${this.wanted.description}.`,
      );
    }
    this.taken++;
    return caught;
  }

  /** Lets go of every process that is still held. */
  async close(): Promise<void> {
    clearTimeout(this.timer);
    this.endAnnouncement();
    await this.catcher.close();
    for (const caught of this.queue.splice(0)) caught.close();
  }

  private sleep(): Promise<void> {
    const { timeout } = this.context.settings;
    return new Promise<void>((resolve, reject) => {
      this.wake = resolve;
      const onTimeout = (): void =>
        this.taker.isAtWork()
          ? resolve()
          : reject(this.failure('timeout', `Timed out after ${timeout} s of waiting for ${this.wanted.description}.`));
      if (timeout !== undefined) this.timer = setTimeout(onTimeout, timeout * 1000);
    }).finally(() => clearTimeout(this.timer));
  }

  private failure(code: 'timeout' | 'no-match', what: string): ProxyError {
    const { advice, criteria } = this.wanted;
    return new ProxyError(code, `${what} ${advice()}\n${this.catcher.sightings.explain(criteria.names[0]!)}`);
  }

  private announce(): void {
    if (this.isAnnounced) return;
    this.isAnnounced = true;
    this.context.report({ event: 'waiting', target: this.wanted.description });
    if (!this.context.requests.initialize.supportsProgressReporting) return;
    const { event, body } = new ProgressStartEvent(waitProgressId, `Waiting for ${this.wanted.description}`);
    this.context.client.emit({ event, body: { ...body, cancellable: true } });
  }

  private endAnnouncement(): void {
    if (this.isAnnounced && this.context.requests.initialize.supportsProgressReporting) {
      this.context.client.emit(new ProgressEndEvent(waitProgressId));
    }
    this.isAnnounced = false;
  }
}
