import { InitializedEvent, OutputEvent, TerminatedEvent } from '@vscode/debugadapter';
import { Connection, type Request } from '../../protocol/connection.js';
import { ProxyError, toProxyError } from '../../protocol/errors.js';
import type { AttachOptions } from '../../protocol/options.js';
import { customRequests, reportEvent, type Notify, type Report } from '../../protocol/reports.js';
import { parseSettings } from '../../protocol/settings.js';
import type { Transport } from '../../protocol/transport.js';
import { chooseMachine } from '../machines/choose-machine.js';
import type { Machine } from '../machines/machine.js';
import { withStandardConventions } from './client-conventions.js';
import { configure, isConfigurationRequest, sourcePath } from './configuration-requests.js';
import { initialCapabilities } from './context/capabilities.js';
import { Configuration } from './context/configuration.js';
import type { Context } from './context/context.js';
import { Tally } from './context/tally.js';
import { TrafficLog } from './context/traffic-log.js';
import { handoffIn } from './job/children.js';
import type { CommandStdio } from './job/command.js';
import { rangeIn } from './debugger/columns.js';
import { Job } from './job/job.js';
import { shareTally } from './job/shared-tally.js';
import { waitProgressId } from './job/wait-display.js';

export interface SessionOptions {
  /** Values for the options that the `attach` request leaves out. */
  defaults?: AttachOptions;
  /** Throws if the `attach` request may not use this session. Nothing is started, read or written until this passes. */
  authorize?(request: Request): void;
  /** By default the command's output becomes `output` events. */
  commandStdio?: CommandStdio;
  machine?: Machine;
}

type State =
  | { name: 'new' }
  /** Clients send `attach` and `configurationDone` in either order. */
  | { name: 'configuring'; initialize: Record<string, unknown>; context?: Context; isDone?: boolean }
  | { name: 'running'; job: Job }
  | { name: 'ended'; released: Promise<void> };

/**
 * One client's debug session. Every request is answered in every state, without waiting for a target to appear. However
 * the session ends, the target is released before the client is told anything that may make it kill the proxy.
 */
export class Session {
  /**
   * Resolves once the target is released and the connection is closed, with the client's protocol error if it had one.
   */
  readonly closed: Promise<ProxyError | undefined>;
  private readonly client: Connection;
  private readonly configuration = new Configuration();
  private readonly log = new TrafficLog();
  private state: State = { name: 'new' };
  private onClosed!: (fault?: ProxyError) => void;

  constructor(
    transport: Transport,
    private readonly options: SessionOptions = {},
  ) {
    this.closed = new Promise((resolve) => (this.onClosed = resolve));
    this.client = new Connection(withStandardConventions(transport), {
      onRequest: (request) => void this.handle(request).catch((error: unknown) => this.client.fail(request, error)),
      onEvent: () => {},
      onClose: (fault) => void this.close(fault),
      onTraffic: this.log.recorder('client'),
    });
  }

  get hasEnded(): boolean {
    return this.state.name === 'ended';
  }

  /** Ends the session from our side, as after a signal. */
  async close(fault?: ProxyError): Promise<void> {
    await this.end(fault);
    // Let the handlers that were also awaiting `end` send their responses before the connection closes.
    await new Promise(setImmediate);
    this.client.close();
    this.log.close();
    this.onClosed(fault);
  }

  private async handle(request: Request): Promise<void> {
    const { state, client } = this;
    const { command } = request;
    const job = state.name === 'running' ? state.job : undefined;
    const attachment = job?.own.attachment?.isAttached ? job.own.attachment : undefined;

    if (command === 'disconnect' || command === 'terminate' || isCancelOfWait(request)) {
      await this.end();
      client.succeed(request);
      if (command === 'disconnect') await this.close();
    } else if (command === 'initialize' && state.name === 'new') {
      this.state = { name: 'configuring', initialize: { ...request.arguments } };
      client.succeed(request, initialCapabilities);
      client.emit(new InitializedEvent());
    } else if (command === 'attach' && state.name === 'configuring' && !state.context) {
      state.context = this.accept(request, state.initialize);
      client.succeed(request);
      this.startIfReady(state);
    } else if (command === 'configurationDone') {
      client.succeed(request);
      if (state.name === 'configuring') this.startIfReady(Object.assign(state, { isDone: true }));
    } else if (isConfigurationRequest(request)) {
      await configure(
        request,
        { client, configuration: this.configuration },
        job?.own.breakpoints,
        attachment !== undefined,
      );
      job?.wait.widen();
    } else if (command === 'breakpointLocations') {
      const range = rangeIn(request.arguments);
      client.succeed(request, { breakpoints: attachment?.locationsIn(range) ?? [] });
    } else if (command === customRequests.detach && job) {
      await job.detach(request.arguments?.stopCommand === true);
      client.succeed(request);
    } else if (attachment && !refusals.has(command)) {
      attachment.forward(request);
    } else if (command === 'threads' || command === 'cancel') {
      client.succeed(request, command === 'threads' ? { threads: [] } : undefined);
    } else {
      throw refusalOf(command);
    }
  }

  private accept(request: Request, initialize: Record<string, unknown>): Context {
    const { authorize, defaults } = this.options;
    const handoff = handoffIn(request.arguments ?? {});
    // A child session gets all its options from its parent. The defaults, such as the command, are for the parent only.
    const attach = { ...(handoff ? {} : defaults), ...request.arguments };
    try {
      authorize?.(request);
    } catch (error) {
      setImmediate(() => void this.close());
      throw error;
    }
    const settings = parseSettings(attach);
    if (settings.all && !initialize.supportsStartDebuggingRequest) throw noChildSessions();
    const { client, configuration, log } = this;
    const machine = this.options.machine ?? chooseMachine(settings, attach);
    const spec = machine.chooseDebugger(settings);
    for (const file of settings.breakInFiles ?? []) configuration.breakInFiles.add(sourcePath(file, settings.cwd));
    configuration.startIdsAt(handoff?.firstBreakpointId ?? 1);
    const report = (each: Report): void => client.emit(reportEvent(each));
    const notice: Notify = (code, message, file) => report({ event: 'notice', code, message, file });
    const given = new Set<string>();
    const noticeOnce: Notify = (code, message, file) => {
      if (!given.has(message)) notice(code, message, file);
      given.add(message);
    };
    const tally = new Tally();
    if (handoff?.tally) shareTally(tally, handoff.tally);
    const requests = { initialize, attach };
    return {
      client,
      requests,
      settings,
      machine,
      debugger: spec,
      configuration,
      tally,
      log,
      report,
      notice,
      noticeOnce,
    };
  }

  private startIfReady({ context, isDone }: State & { name: 'configuring' }): void {
    if (!context || !isDone) return;
    const asOutput = (text: string): void => this.client.emit(new OutputEvent(text, 'stdout'));
    const job = new Job(context, this.options.commandStdio ?? asOutput);
    this.state = { name: 'running', job };
    job.done.then(
      () => this.end(),
      (error: unknown) => this.end(toProxyError(error)),
    );
  }

  /** Every way of ending the session comes through here. Only the first cause is reported to the client. */
  private end(error?: ProxyError): Promise<void> {
    const { state } = this;
    if (state.name === 'ended') return state.released;
    const released = (async () => {
      if (state.name === 'running') await state.job.abandon();
      if (state.name === 'new') return;
      if (error)
        this.client.emit(
          reportEvent({ event: 'error', code: error.code, message: error.message, option: error.option }),
        );
      this.client.emit(new TerminatedEvent());
    })();
    this.state = { name: 'ended', released };
    return released;
  }
}

function isCancelOfWait({ command, arguments: args }: Request): boolean {
  return command === 'cancel' && args?.progressId === waitProgressId;
}

/** Requests that never reach the debugger. */
const refusals = new Map([
  ['initialize', '"initialize" must be the first request, and come only once.'],
  ['attach', '"attach" must follow "initialize", and come only once. Start another session for another target.'],
  ['launch', 'attach-proxy only attaches. Set "request" to "attach", and give what starts the program as "command".'],
  ['restart', 'attach-proxy cannot restart the program. Set "reattach" to follow it when something else restarts it.'],
]);

function refusalOf(command: string): ProxyError {
  const refusal = refusals.get(command);
  if (refusal) return new ProxyError('usage', refusal);
  return new ProxyError('not-attached', `The request "${command}" needs a program, and none is attached.`);
}

function noChildSessions(): ProxyError {
  const message =
    '"all" opens a session for each match, but this client does not support the startDebugging request. Use "reattach" for one match at a time, or run attach-proxy --all in a terminal.';
  return new ProxyError('usage', message);
}
