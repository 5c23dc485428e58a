import type { DebugProtocol } from '@vscode/debugprotocol';
import { Connection, type Event, type Request } from '../../protocol/connection.js';
import { ProxyError, toProxyError } from '../../protocol/errors.js';
import type { AttachOptions } from '../../protocol/options.js';
import { customRequests, reportIn, type Report } from '../../protocol/reports.js';
import type { Transport } from '../../protocol/transport.js';
import { breakpointRequests, type BreakOptions } from './break-options.js';

export interface ClientListener {
  onReport(report: Report, peer: Peer): void;
  onStopped(body: DebugProtocol.StoppedEvent['body'], peer: Peer): void;
  /** Set by a listener that cannot handle child sessions. */
  hasOneSession?: boolean;
  /** Receives every event that is neither a report nor a stop. */
  onEvent?(event: Event, peer: Peer): void;
}

/** One session, as its client sees it. With `all`, one session waits and each target gets a child session. */
export interface Peer {
  readonly connection: Connection;
  /** The target's process id, while the session is attached to a target. */
  pid?: number;
}

const initializeArguments: DebugProtocol.InitializeRequestArguments = {
  clientID: 'attach-proxy',
  clientName: 'attach-proxy',
  adapterID: 'coreclr',
  linesStartAt1: true,
  columnsStartAt1: true,
  pathFormat: 'path',
  supportsVariableType: true,
};

/** A DAP client for the same `Session` that editors talk to. The terminal and the Node API are both built on it. */
export class Client {
  /** Resolves once every session has ended and closed. */
  readonly ended: Promise<void>;
  readonly root: Peer;
  /** Every open session, including those that have no target yet. */
  readonly peers = new Set<Peer>();
  /** Whether `detach` or `close` has been called. */
  isLeaving = false;
  private onEnded!: () => void;

  constructor(
    /** Starts a new session and returns the transport to it. */
    private readonly connect: () => Transport,
    options: AttachOptions,
    private readonly breaks: BreakOptions,
    private readonly listener: ClientListener,
  ) {
    this.ended = new Promise((resolve) => (this.onEnded = resolve));
    this.root = this.open(options);
  }

  /** Detaches from every target. The root session stays open until its command has ended. */
  async detach(stopCommand = false): Promise<void> {
    this.isLeaving = true;
    for (const peer of this.peers) if (peer !== this.root) disconnect(peer);
    // The request fails if the session has just ended, and then the session has already detached.
    await this.root.connection.request(customRequests.detach, { stopCommand }).catch(() => {});
  }

  /** Detaches from every target, and ends every session. */
  close(): Promise<void> {
    this.isLeaving = true;
    for (const peer of this.peers) disconnect(peer);
    return this.ended;
  }

  private open(options: AttachOptions): Peer {
    const fail = (error: unknown): void => {
      const { code, message } = toProxyError(error);
      if (!this.isLeaving) this.listener.onReport({ event: 'error', code, message }, peer);
      disconnect(peer);
    };
    let hasTerminated = false;
    const peer: Peer = {
      connection: new Connection(this.connect(), {
        onRequest: (request) => this.answer(request, peer),
        onEvent: (event) => {
          hasTerminated ||= event.event === 'terminated';
          this.receive(event, peer);
        },
        onClose: (error) => {
          if (!hasTerminated) fail(error ?? new ProxyError('internal', 'The attach-proxy process ended unexpectedly.'));
          peer.connection.close();
          this.peers.delete(peer);
          if (this.peers.size === 0) this.onEnded();
        },
      }),
    };
    this.peers.add(peer);
    this.configure(peer.connection, options).catch(fail);
    return peer;
  }

  private async configure(connection: Connection, options: AttachOptions): Promise<void> {
    const supportsStartDebuggingRequest = !this.listener.hasOneSession;
    await connection.request('initialize', { ...initializeArguments, supportsStartDebuggingRequest });
    await connection.request('attach', options);
    const requests = breakpointRequests(this.breaks, options.cwd ?? '.');
    await Promise.all(requests.map(([command, args]) => connection.request(command, args)));
    await connection.request('configurationDone');
  }

  private answer(request: Request, { connection }: Peer): void {
    if (request.command !== 'startDebugging' || this.isLeaving) {
      return connection.fail(request, new ProxyError('usage', `attach-proxy does not answer "${request.command}".`));
    }
    this.open(request.arguments.configuration);
    connection.succeed(request);
  }

  private receive(event: Event, peer: Peer): void {
    const report = reportIn(event);
    if (report?.event === 'attached') peer.pid = report.pid;
    if (report?.event === 'exited') peer.pid = undefined;
    if (report) this.listener.onReport(report, peer);
    else if (event.event === 'stopped') this.listener.onStopped(event.body, peer);
    else this.listener.onEvent?.(event, peer);
    if (event.event === 'terminated') disconnect(peer);
  }
}

function disconnect({ connection }: Peer): void {
  connection.send({ command: 'disconnect' }, () => {});
}
