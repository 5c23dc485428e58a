import { setTimeout as delay } from 'node:timers/promises';
import { formatKey, type ProcessKey } from '../../protocol/handshake.js';
import { within } from '../support/deadline.js';
import { inspect, type Details } from './details.js';
import type { Engine } from './engine.js';
import type { Helper, ProcessInside, State } from './helper.js';
import { startHelper } from './install.js';

/** A container that is not running is polled quickly at first, and then less and less often. */
const pollMilliseconds = { first: 50, most: 500 };
/** An engine may take a moment to notice that a container has stopped. */
const noticeMilliseconds = 300;
/** On a busy machine an engine takes seconds to answer, and a stale state would give a false reason for a failure. */
const refreshMilliseconds = 10_000;
const answerMilliseconds = 3000;

const nothing: State = { processes: [], offers: [] };

export interface ContainerListener {
  /** The details or the state may have changed. */
  onChange(): void;
  /** A new helper has started. It knows nothing of the requests that were sent to the previous helper. */
  onHelper(): void;
  onFailure(error: unknown): void;
}

/**
 * Follows one container across its restarts. Starts a helper each time the container runs, and keeps the state that the
 * helper last reported.
 */
export class Container {
  /** Undefined while there is no such container. */
  details: Details | undefined;
  /** The container's last known name. */
  name: string;
  state = nothing;
  helper: Helper | undefined;
  listener: ContainerListener | undefined;
  private following: Promise<void> | undefined;
  private hasFinished = false;
  private readonly closing = new AbortController();
  /** The callbacks to call when a helper has started, the container is found not to be running, or `follow` ends. */
  private readonly waiters: (() => void)[] = [];
  private copied: string | undefined;

  constructor(
    public engines: Engine[],
    private reference: string,
  ) {
    this.name = reference;
  }

  /** Follows a container that we have created. `copied` is the folder inside it that already holds the helper. */
  adopt(details: Details, copied: string): void {
    [this.details, this.name, this.reference, this.copied] = [details, details.name, details.id, copied];
  }

  /** Starts following the container. Resolves once we know whether it is running and, if so, what its processes are. */
  open(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiters.push(resolve);
      this.following = this.follow()
        .catch((error: unknown) => {
          reject(error);
          this.listener?.onFailure(error);
        })
        .finally(() => {
          this.hasFinished = true;
          this.settle();
        });
    });
  }

  find(process: ProcessKey): ProcessInside | undefined {
    return this.state.processes.find(({ key }) => key === formatKey(process));
  }

  /**
   * Brings `state` up to date. When a container stops, the debugger may end before the helper does, so `state` may
   * still list processes that have ended.
   */
  async refresh(): Promise<void> {
    const look = async (): Promise<unknown> => (await this.helper?.ask('look')) ?? this.untilSettled();
    await within(refreshMilliseconds, look());
  }

  async untilStopped(): Promise<void> {
    // Skip the result of an `inspect` that is under way, since it may have begun before the container started.
    if (!this.helper) await this.untilSettled();
    do await this.untilSettled();
    while (this.details?.run && !this.hasFinished);
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.listener = undefined;
    // If files are still being copied in, wait for the helper to start, because only the helper can remove them.
    await (this.helper ? this.helper.close() : within(answerMilliseconds, Promise.resolve(this.following)));
  }

  private async follow(): Promise<void> {
    const { signal } = this.closing;
    let pause = pollMilliseconds.first;
    while (!signal.aborted) {
      await this.learnDetails();
      if (signal.aborted) return;
      if (this.details?.run) {
        await this.runHelper(this.details);
        pause = pollMilliseconds.first;
      }
      await delay(pause, undefined, { signal }).catch(() => {});
      pause = Math.min(pause * 1.3, pollMilliseconds.most);
    }
  }

  private async learnDetails(): Promise<void> {
    const details = await inspect(this.engines, this.reference);
    if (details?.run !== this.details?.run) this.state = nothing;
    this.details = details;
    if (details) [this.engines, this.name] = [[details.engine], details.name];
    this.listener?.onChange();
    if (!details?.run) this.settle();
  }

  /** Starts a helper, and resolves when it ends. That happens when the container stops or the `exec` is killed. */
  private async runHelper(details: Details): Promise<void> {
    const { copied } = this;
    this.copied = undefined;
    const onState = (state: State): void => {
      this.state = state;
      if (this.helper) this.listener?.onChange();
    };
    const helper = await startHelper(details, copied, onState).catch(async (error: unknown) => {
      await delay(noticeMilliseconds);
      if ((await inspect(this.engines, this.reference))?.run === details.run) throw error;
    });
    if (!helper) return;
    if (this.closing.signal.aborted) return helper.close();
    this.helper = helper;
    this.listener?.onHelper();
    this.listener?.onChange();
    this.settle();
    await helper.ended;
    this.helper = undefined;
    void helper.close();
  }

  private untilSettled(): Promise<void> {
    return new Promise((resolve) => (this.hasFinished || !this.following ? resolve() : this.waiters.push(resolve)));
  }

  private settle(): void {
    for (const resolve of this.waiters.splice(0)) resolve();
  }
}
