import { CapabilitiesEvent } from '@vscode/debugadapter';
import type { Connection, Event, Request } from '../../protocol/connection.js';
import { timedOut, within } from '../../protocol/deadline.js';
import { messageOf, ProxyError } from '../../protocol/errors.js';
import { DebuggerProcess } from '../debuggers/debugger-process.js';
import { SymbolIndex } from '../symbols/symbol-index.js';
import { Breakpoints } from './breakpoints/breakpoints.js';
import { capabilitiesWith } from './capabilities.js';
import type { Context } from './context.js';
import { SourcePaths } from './source-paths.js';

/** One debugger, started and configured during the wait, and the relay of requests between it and the client. */
export class Link {
  readonly process: DebuggerProcess;
  readonly symbols = new SymbolIndex();
  readonly paths: SourcePaths;
  readonly breakpoints: Breakpoints;
  /** Rejects once the debugger has died or stopped making sense. It never resolves. */
  readonly lost: Promise<never>;
  /** Resolves once the debugger has answered `initialize`. */
  readonly started: Promise<void>;
  /** Resolves once it has been sent the configuration. Some debuggers ask for that only after `attach`. */
  private readonly configured: Promise<void>;
  private onInitialized!: () => void;
  /** Events wait here until the client has been told of the attach. */
  private readonly backlog: Event[] = [];
  private onEvent: ((event: Event) => void) | undefined;
  /** The debugger's number for each unanswered request of the client. */
  private readonly forwarded = new Map<number, number>();
  isConfigurable = false;

  constructor(
    private readonly context: Context,
    readonly temporaryFolder?: string,
  ) {
    const { settings, client } = context;
    let lose: (description: Promise<string>) => void;
    this.lost = new Promise<string>((resolve) => (lose = resolve)).then((description) => {
      throw new ProxyError('debugger-failed', description);
    });
    this.process = new DebuggerProcess(context.debugger, temporaryFolder, {
      onRequest: (request) => this.relay(request, client, this.connection),
      onEvent: (event) => this.receive(event),
      onClose: (error) => lose(error ? Promise.resolve(garbage(context, error)) : this.process.describeEnd()),
      onTraffic: context.log.recorder('debugger'),
    });
    this.paths = new SourcePaths(settings.sourceFileMap ?? {}, settings.cwd, this.symbols);
    this.breakpoints = new Breakpoints(context, this.connection, this.symbols, this.paths);

    const initialized = new Promise<void>((resolve) => (this.onInitialized = resolve));
    this.started = this.patiently(
      'initialize',
      this.connection.request('initialize', context.requests.initialize),
    ).then((capabilities) => client.emit(new CapabilitiesEvent(capabilitiesWith(capabilities))));
    this.configured = Promise.all([this.started, initialized]).then(() => {
      this.isConfigurable = true;
      return this.breakpoints.sync();
    });
    // Whoever needs these hears of their failure by awaiting them.
    for (const promise of [this.lost, this.configured]) promise.catch(() => {});
  }

  get connection(): Connection {
    return this.process.connection;
  }

  /** Once this resolves, the target may be released: no breakpoint can be missed. */
  async attach(pid: number): Promise<void> {
    const { debugger: spec, settings } = this.context;
    await this.started;
    const args = { ...spec.attachArguments, ...settings.debuggerOptions, processId: pid };
    this.process.keeper?.guard(pid);
    const configure = async (): Promise<void> => {
      await this.configured;
      await this.breakpoints.sync();
      await this.connection.request('configurationDone');
    };
    await this.patiently('attach', Promise.all([this.connection.request('attach', args), configure()]));
  }

  listen(onEvent: (event: Event) => void): void {
    this.onEvent = onEvent;
    for (const event of this.backlog.splice(0)) onEvent(event);
  }

  /** Passes a client's request on, and the answer back. */
  forward(request: Request): void {
    const { client } = this.context;
    if (request.command !== 'cancel') {
      this.forwarded.set(request.seq, this.relay(request, this.connection, client));
      return;
    }
    const requestId = this.forwarded.get(request.arguments?.requestId);
    if (requestId === undefined && request.arguments?.progressId === undefined) client.succeed(request);
    else this.relay({ ...request, arguments: { ...request.arguments, requestId } }, this.connection, client);
  }

  emit(event: Event): void {
    this.context.client.emit({ ...event, body: this.paths.translate(event.body, 'toLocal') });
  }

  private relay(request: Request, to: Connection, from: Connection): number {
    const [there, back] =
      to === this.connection ? (['toBuilt', 'toLocal'] as const) : (['toLocal', 'toBuilt'] as const);
    return to.send({ ...request, arguments: this.paths.translate(request.arguments, there) }, (answer) => {
      if (to === this.connection) this.forwarded.delete(request.seq);
      from.answer(request, { ...answer, body: this.paths.translate(answer.body, back) });
    });
  }

  private receive(event: Event): void {
    if (event.event === 'initialized') return this.onInitialized();
    if (event.event === 'capabilities') {
      // netcoredbg sends this ahead of its answer to `initialize`, which says the same.
      if (this.isConfigurable) this.emit(new CapabilitiesEvent(capabilitiesWith(event.body?.capabilities ?? {})));
      return;
    }
    if (this.onEvent) this.onEvent(event);
    // A licence banner must be seen even if the attach then fails.
    else if (event.event === 'output') this.emit(event);
    else this.backlog.push(event);
  }

  private async patiently<T>(what: string, answer: Promise<T>): Promise<T> {
    const { debugger: spec, settings } = this.context;
    const failure = (description: string): ProxyError =>
      new ProxyError('debugger-failed', `${description} ${spec.failureAdvice}`);
    const result = await within(settings.debuggerTimeout * 1000, answer).catch(async (error: unknown) => {
      if (error instanceof ProxyError && error.code === 'not-attached') throw failure(await this.lost.catch(messageOf));
      throw what === 'attach' ? error : failure(`The debugger ${spec.command} refused to start: ${messageOf(error)}`);
    });
    if (result !== timedOut) return result;
    throw failure(`The debugger ${spec.command} did not answer "${what}" within ${settings.debuggerTimeout} s.`);
  }
}

function garbage({ debugger: spec }: Context, error: ProxyError): string {
  return `The debugger ${spec.command} printed something unreadable. ${error.message}`;
}
