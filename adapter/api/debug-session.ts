import type { DebugProtocol } from '@vscode/debugprotocol';
import { ProxyError } from '../../protocol/errors.js';
import type { Report } from '../../protocol/reports.js';
import { Client, type Peer } from '../client/client.js';
import { inspect, type Inspection, type Stop } from '../client/inspect.js';
import { ProxyProcesses } from './proxy-processes.js';
import { sortOptions, type SessionOptions, type SortedOptions } from './session-options.js';
import { StopQueue } from './stop-queue.js';

/** Starts a debug session. Resolves once the session is waiting, so a target that starts afterwards is caught. */
export async function startSession(options: SessionOptions = {}): Promise<DebugSession> {
  const sorted = sortOptions(options);
  sorted.signal?.throwIfAborted();
  const session = new DebugSession(sorted);
  await session.armed;
  return session;
}

export interface SessionEnd {
  /** The exit status of `command`, if that has ended too. */
  commandExitCode?: number;
  /** Why the session ended early: a `ProxyError`, the abort reason of `signal`, or an error that a callback threw. */
  error?: unknown;
}

/**
 * A debug session for scripts and tests. It runs in a separate process, so no target is missed while the caller's event
 * loop is blocked. Methods that take a stop default to the last stop that `nextStop` returned.
 */
export class DebugSession {
  /** Resolves once the session has ended and its processes have gone. It never rejects. */
  readonly ended: Promise<SessionEnd>;
  /** @internal */
  readonly armed: Promise<void>;
  private onArmed!: () => void;
  private readonly client: Client;
  private readonly queue = new StopQueue();
  /** The stops that `nextStop` has returned and at which a target is still stopped. */
  private readonly standing = new Map<Stop, Inspection>();
  private wantsAssemblies = false;
  private last: Inspection | undefined;
  private readonly end: SessionEnd = {};

  /** @internal */
  constructor(private readonly options: SortedOptions) {
    const { attach, breaks, signal, onOutput } = options;
    const proxies = new ProxyProcesses();
    const env = { ...proxies.restoredVariables, ...attach.env };
    this.client = new Client(() => proxies.start(), { ...attach, env }, breaks, {
      onReport: (report, peer) => this.takeReport(report, peer),
      onStopped: (body, peer) => this.queue.push(inspect(body, peer)),
      onEvent: ({ event, body }) => {
        if (event === 'output' && body.category !== 'telemetry') this.tell(onOutput, body.output);
      },
    });
    const onAbort = (): void => this.abort(signal?.reason);
    signal?.addEventListener('abort', onAbort);
    this.ended = this.client.ended.then(async () => {
      signal?.removeEventListener('abort', onAbort);
      this.finish(new ProxyError('not-attached', 'The session has ended.'));
      await proxies.untilGone();
      return this.end;
    });
    this.armed = new Promise((resolve, reject) => {
      this.onArmed = resolve;
      void this.ended.then(() => reject(this.queue.endReason));
    });
  }

  /** Resolves with the next stop, in the order that the stops happened. Rejects once there can be no more stops. */
  async nextStop(): Promise<Stop> {
    const inspection = await this.queue.next();
    this.last = inspection;
    this.standing.set(inspection.stop, inspection);
    return inspection.stop;
  }

  /** The value of an expression, as the debugger prints it. */
  async evaluate(expression: string, stop?: Stop): Promise<string> {
    const { peer, stack, focus } = this.standingAt(stop);
    const args = { expression, frameId: stack[focus]?.id, context: 'watch' };
    return (await peer.connection.request<DebugProtocol.EvaluateResponse>('evaluate', args)).result;
  }

  /** Like the step methods, resolves as soon as the target is running. Call `nextStop` to learn where it stops. */
  continue(stop?: Stop): Promise<void> {
    return this.resume('continue', stop);
  }

  stepOver(stop?: Stop): Promise<void> {
    return this.resume('next', stop);
  }

  stepIn(stop?: Stop): Promise<void> {
    return this.resume('stepIn', stop);
  }

  stepOut(stop?: Stop): Promise<void> {
    return this.resume('stepOut', stop);
  }

  /** Sends any DAP request, and returns the body of the response. `threadId` defaults to the last stop's thread. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- The shape depends on the command.
  request<Body = any>(command: string, args: object = {}): Promise<Body> {
    const { connection } = this.last?.peer ?? this.client.root;
    return connection.request(command, { threadId: this.last?.threadId, ...args });
  }

  /** Detaches and ends the session's own processes. The target and the command run on, unless `stopCommand` is set. */
  async close(): Promise<void> {
    this.finish(new ProxyError('not-attached', 'The session was closed.'));
    await this.client.close();
    await this.ended;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async resume(command: string, at?: Stop): Promise<void> {
    const inspection = this.standingAt(at);
    const { peer, threadId, stop } = inspection;
    this.standing.delete(stop);
    await peer.connection.request(command, { threadId }).catch((error: unknown) => {
      // A step that was refused leaves the target where it was.
      this.standing.set(stop, inspection);
      throw error;
    });
  }

  private standingAt(stop = this.last?.stop): Inspection {
    if (this.queue.hasEnded) throw this.queue.endReason;
    const inspection = stop && this.standing.get(stop);
    if (inspection) return inspection;
    const cause = stop ? 'The target is no longer at that stop.' : 'There has been no stop yet.';
    throw new ProxyError('usage', `${cause} Await nextStop() first.`);
  }

  private takeReport(report: Report, peer: Peer): void {
    const { attach, onReport } = this.options;
    if ((report.event === 'waiting' || report.event === 'attached') && !this.queue.hasEnded) this.onArmed();
    if (report.event === 'waiting') this.wantsAssemblies = report.assemblies !== undefined;
    if (report.event === 'commandExited') this.end.commandExitCode = report.exitCode;
    if (report.event === 'error' && peer === this.client.root)
      this.abort(new ProxyError(report.code, report.message, { option: report.option }));
    if (report.event === 'exited') {
      for (const stop of this.standing.keys()) if (stop.pid === report.pid) this.standing.delete(stop);
      const isTheOnlyTarget = !attach.reattach && !attach.all && !this.wantsAssemblies;
      if (isTheOnlyTarget) this.finish(new ProxyError('not-attached', `The target (pid ${report.pid}) has ended.`));
    }
    this.tell(onReport, report);
  }

  /** Calls a user's callback. If it throws, as a failed assertion does, we detach and pass the error on to the test. */
  private tell<T>(callback: ((news: T) => void) | undefined, news: T): void {
    try {
      callback?.(news);
    } catch (error) {
      this.abort(error);
    }
  }

  private abort(error: unknown): void {
    this.end.error ??= error;
    this.finish(error);
    void this.client.close();
  }

  private finish(reason: unknown): void {
    this.queue.end(reason);
    this.standing.clear();
  }
}
