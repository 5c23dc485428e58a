import type { DebugProtocol } from '@vscode/debugprotocol';
import { execa } from 'execa';
import { ProxyError } from '../../protocol/errors.js';
import type { AttachOptions } from '../../protocol/options.js';
import { builtFile } from '../../protocol/places.js';
import type { Report } from '../../protocol/reports.js';
import { parseSettings } from '../../protocol/settings.js';
import { streamTransport, type Transport } from '../../protocol/transport.js';
import { checkBreakOptions, type BreakOptions } from './break-options.js';
import { Client, type Peer } from './client.js';
import { inspect, type Inspection, type Stop } from './inspect.js';

export interface SessionOptions extends AttachOptions, BreakOptions {
  /** Closes the session. Whatever is pending rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Hears of attaches, trace points, notices and exits, as `--json` prints them. */
  onReport?: (report: Report) => void;
  /** Gets what `command` prints, and what the target sends to its debugger. */
  onOutput?: (text: string) => void;
}

/** Resolves once the watch is armed: a target that starts after that is caught. */
export async function startSession(options: SessionOptions): Promise<DebugSession> {
  const { signal, onReport, onOutput, breakpoints, functionBreakpoints, breakOnThrow, ...attach } = options ?? {};
  const breaks = checkBreakOptions({ breakpoints, functionBreakpoints, breakOnThrow });
  parseSettings(attach);
  signal?.throwIfAborted();
  return new Promise((resolve, reject) => {
    const session: DebugSession = new DebugSession(attach, breaks, options, (error) =>
      error ? reject(error) : resolve(session),
    );
  });
}

/** A debug session for scripts and tests. It runs in a process of its own, so a blocked event loop delays nothing. */
export class DebugSession {
  /** Resolves once the session has ended, with the exit status of `command` if that has ended too. */
  readonly ended: Promise<{ commandExitCode?: number }>;
  private readonly client: Client;
  private readonly proxies: Promise<unknown>[] = [];
  private readonly stops: Promise<Inspection>[] = [];
  private readonly waiters: { resolve(stop: Promise<Inspection>): void; reject(error: unknown): void }[] = [];
  /** The stop that `nextStop` gave last. */
  private current: Inspection | undefined;
  /** Why there will be no more stops. */
  private failure: unknown;
  private commandExitCode: number | undefined;

  /** @internal Use `startSession`. */
  constructor(
    attach: AttachOptions,
    breaks: BreakOptions,
    private readonly options: SessionOptions,
    private readonly onArmed: (error?: unknown) => void,
  ) {
    this.client = new Client(() => this.startProxy(), attach, breaks, {
      onReport: (report, peer) => this.takeReport(report, peer),
      onStopped: (body, peer) => {
        const stop = inspect(body, peer);
        const waiter = this.waiters.shift();
        if (waiter) waiter.resolve(stop);
        else this.stops.push(stop);
      },
      onEvent: ({ event, body }) => event === 'output' && options.onOutput?.(body.output),
    });
    const onAbort = (): void => {
      this.fail(options.signal?.reason);
      void this.close();
    };
    options.signal?.addEventListener('abort', onAbort);
    this.ended = this.client.ended.then(async () => {
      options.signal?.removeEventListener('abort', onAbort);
      await Promise.all(this.proxies);
      this.fail(new ProxyError('not-attached', 'The session has ended.'));
      onArmed(this.failure);
      return { commandExitCode: this.commandExitCode };
    });
  }

  /** The next stop, in the order that they happened. Rejects once there can be no more. */
  async nextStop(): Promise<Stop> {
    const queued = this.stops.shift();
    if (!queued && this.failure) throw this.failure;
    this.current = await (queued ??
      new Promise<Inspection>((resolve, reject) => this.waiters.push({ resolve, reject })));
    return this.current.stop;
  }

  /** The value of an expression at the current stop, as the debugger prints it. */
  async evaluate(expression: string): Promise<string> {
    const { stack, focus } = this.stopped('evaluate');
    const args = { expression, frameId: stack[focus]?.id, context: 'watch' };
    return (await this.request<DebugProtocol.EvaluateResponse['body']>('evaluate', args)).result;
  }

  /** This and the steps resolve once the target is going. `nextStop` tells where it got to. */
  continue(): Promise<void> {
    return this.resume('continue');
  }

  stepOver(): Promise<void> {
    return this.resume('next');
  }

  stepIn(): Promise<void> {
    return this.resume('stepIn');
  }

  stepOut(): Promise<void> {
    return this.resume('stepOut');
  }

  /** Sends any DAP request, to the session of the last stop, and gives the body of its response. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- The shape depends on the command.
  request<Body = any>(command: string, args: object = {}): Promise<Body> {
    return (this.current?.peer ?? this.client.root).connection.request(command, args);
  }

  /** Detaches. The target and the command run on, and nothing else is left. */
  async close(): Promise<void> {
    this.fail(new ProxyError('not-attached', 'The session was closed.'));
    await this.client.close();
    await this.ended;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async resume(command: string): Promise<void> {
    await this.request(command, { threadId: this.stopped(command).threadId });
  }

  private stopped(action: string): Inspection {
    if (this.current) return this.current;
    throw this.failure ?? new ProxyError('usage', `There is no stop to ${action} at. Await nextStop() first.`);
  }

  private takeReport(report: Report, peer: Peer): void {
    const { reattach, all, onReport } = this.options;
    if (report.event === 'waiting' || report.event === 'attached') this.onArmed();
    if (report.event === 'commandExited') this.commandExitCode = report.exitCode;
    if (report.event === 'error' && peer === this.client.root) this.fail(new ProxyError(report.code, report.message));
    if (report.event === 'exited' && !reattach && !all) {
      this.fail(new ProxyError('not-attached', `The target (pid ${report.pid}) has ended.`));
    }
    onReport?.(report);
  }

  private fail(reason: unknown): void {
    this.failure ??= reason;
    for (const { reject } of this.waiters.splice(0)) reject(this.failure);
  }

  private startProxy(): Transport {
    const proxy = execa(process.execPath, [builtFile('cli.js')], {
      // Should the caller be killed, the proxy sees its input end, and detaches.
      detached: true,
      cleanup: false,
      buffer: false,
      reject: false,
      stderr: 'ignore',
      env: { NODE_OPTIONS: undefined, ELECTRON_RUN_AS_NODE: '1' },
    });
    this.proxies.push(proxy);
    return streamTransport(proxy.stdout, proxy.stdin);
  }
}
