import { CapabilitiesEvent } from '@vscode/debugadapter';
import type { Connection, Event, Request } from '../../../protocol/connection.js';
import { messageOf, ProxyError } from '../../../protocol/errors.js';
import { DebuggerProcess } from '../../debuggers/debugger-process.js';
import type { Debugger } from '../../debuggers/debugger.js';
import { timedOut, within } from '../../support/deadline.js';
import { capabilitiesWith } from '../context/capabilities.js';
import type { Context } from '../context/context.js';

/** Passes to the client the debugger's requests, and the events that cannot wait until `listen` is called. */
export interface ClientBound {
  onRequest(request: Request): void;
  onEvent(event: Event): void;
}

/** The conversation with one debugger: its start-up, the attach, and its end. */
export class DebuggerConnection {
  readonly request: Connection['request'];
  readonly send: Connection['send'];
  readonly answer: Connection['answer'];
  /** Rejects once the debugger has died or sent something unreadable. It never resolves. */
  readonly lost: Promise<never>;
  /** Resolves once the debugger has answered `initialize`. */
  readonly started: Promise<void>;
  /** Resolves once the debugger accepts breakpoints. Some debuggers do so only after `attach`. */
  readonly initialized: Promise<unknown>;
  private readonly process: DebuggerProcess;
  private onInitialized!: () => void;
  private hasStarted = false;
  /** Events wait here until the client has been told of the attach. */
  private readonly backlog: Event[] = [];
  private listener: ((event: Event) => void) | undefined;

  constructor(
    private readonly context: Context,
    readonly spec: Debugger,
    private readonly toClient: ClientBound,
  ) {
    let lose: (description: string | Promise<string>) => void;
    this.lost = new Promise<string>((resolve) => (lose = resolve)).then((description) => {
      throw new ProxyError('debugger-failed', description);
    });
    this.process = new DebuggerProcess(spec, {
      onRequest: toClient.onRequest,
      onEvent: (event) => this.receive(event),
      onClose: (error) => lose(error ? garbage(spec, error) : this.process.describeEnd()),
      onTraffic: context.log.recorder('debugger'),
    });
    const { connection } = this.process;
    this.request = connection.request.bind(connection);
    this.send = connection.send.bind(connection);
    this.answer = connection.answer.bind(connection);

    this.started = this.withDebuggerTimeout('initialize', this.request('initialize', context.requests.initialize)).then(
      (capabilities) => {
        this.hasStarted = true;
        context.client.emit(new CapabilitiesEvent(capabilitiesWith(capabilities)));
      },
    );
    this.initialized = Promise.all([this.started, new Promise<void>((resolve) => (this.onInitialized = resolve))]);
    // Avoid unhandled rejections. Code that awaits these promises still sees the failure.
    for (const promise of [this.lost, this.initialized]) promise.catch(() => {});
  }

  get pid(): number | undefined {
    return this.process.pid;
  }

  /** Once this resolves, the target may be released: no breakpoint that `configure` has set can be missed. */
  async attach(pid: number, configure: () => Promise<void>): Promise<void> {
    await this.started;
    const { runCode, debuggerOptions } = this.context.settings;
    const args = { ...this.spec.attachArguments, runCode, ...debuggerOptions, processId: pid };
    this.process.watchdog?.guard(pid);
    const configured = this.initialized.then(configure).then(() => this.request('configurationDone'));
    await this.withDebuggerTimeout('attach', Promise.all([this.request('attach', args), configured]));
  }

  listen(listener: (event: Event) => void): void {
    this.listener = listener;
    for (const event of this.backlog.splice(0)) listener(event);
  }

  /** Detaches and ends the debugger, and returns whether it has ended. It is never killed while it may be attached. */
  close(mayBeAttached: () => boolean = () => false): Promise<boolean> {
    return this.process.stop(mayBeAttached);
  }

  private receive(event: Event): void {
    if (event.event === 'initialized') return this.onInitialized();
    if (event.event === 'capabilities') {
      // netcoredbg sends this event before its response to `initialize`, which repeats the same capabilities.
      const capabilities = capabilitiesWith(event.body?.capabilities ?? {});
      if (this.hasStarted) this.toClient.onEvent(new CapabilitiesEvent(capabilities));
      return;
    }
    if (this.listener) this.listener(event);
    // A licence banner must be seen even if the attach then fails.
    else if (event.event === 'output') this.toClient.onEvent(event);
    else this.backlog.push(event);
  }

  private async withDebuggerTimeout<T>(what: string, answer: Promise<T>): Promise<T> {
    const { command, failureAdvice } = this.spec;
    const seconds = this.context.settings.debuggerTimeout;
    const failure = (description: string): ProxyError =>
      new ProxyError('debugger-failed', `${description} ${failureAdvice}`);
    const result = await within(seconds * 1000, answer).catch(async (error: unknown) => {
      if (error instanceof ProxyError && error.code === 'not-attached') throw failure(await this.lost.catch(messageOf));
      throw what === 'attach' ? error : failure(`The debugger ${command} refused to start: ${messageOf(error)}`);
    });
    if (result !== timedOut) return result;
    throw failure(`The debugger ${command} did not answer "${what}" within ${seconds} s.`);
  }
}

function garbage({ command }: Debugger, error: ProxyError): string {
  return `The debugger ${command} printed something unreadable. ${error.message}`;
}
