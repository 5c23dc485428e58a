import { InitializedEvent, TerminatedEvent } from '@vscode/debugadapter';
import { Connection, type Answer, type Event, type Request } from '../../../protocol/connection.js';
import { ProxyError } from '../../../protocol/errors.js';
import type { Transport } from '../../../protocol/transport.js';
import { withStandardConventions } from '../../session/client-conventions.js';
import { initialCapabilities } from '../../session/context/capabilities.js';
import { checkToken } from '../token.js';

/** The running session, as a joining editor may use it. */
export interface Host {
  /** Returns the events that the editor has missed, or throws if another editor has already joined. */
  admit(editor: JoiningEditor): Event[];
  onConfigured(editor: JoiningEditor): void;
  relay(request: Request, editor: JoiningEditor): void;
  /** Resolves once the target has been let go. */
  onLeft(): Promise<void>;
}

/** An editor that joins a running session. Its start-up requests are answered here, and the rest are relayed. */
export class JoiningEditor {
  isConfigured = false;
  readonly closed: Promise<void>;
  private onClosed!: () => void;
  private state: 'outside' | 'inside' | 'gone' = 'outside';
  /** Requests that arrived before `attach`, which carries the token. Editors send their breakpoints that early. */
  private readonly early: Request[] = [];
  private readonly connection: Connection;

  constructor(
    transport: Transport,
    private readonly token: string,
    private readonly host: Host,
  ) {
    this.closed = new Promise((resolve) => (this.onClosed = resolve));
    this.connection = new Connection(withStandardConventions(transport), {
      onRequest: (request) => this.receive(request),
      onEvent: () => {},
      onClose: () => void this.leave().then(() => this.close()),
    });
  }

  emit(event: Event): void {
    if (this.state === 'inside') this.connection.emit(event);
  }

  answer(request: Request, answer: Answer): void {
    this.connection.answer(request, answer);
  }

  async close(): Promise<void> {
    this.state = 'gone';
    const refusal = new ProxyError('not-attached', 'The session ended without an "attach" that had the token.');
    for (const request of this.early.splice(0)) this.connection.fail(request, refusal);
    // Let the code that was waiting for the end of the session answer its requests before the connection closes.
    await new Promise(setImmediate);
    this.connection.close();
    this.onClosed();
  }

  private receive(request: Request): void {
    try {
      this.handle(request);
    } catch (error) {
      this.connection.fail(request, error);
      if (this.state === 'outside') void this.close();
    }
  }

  private handle(request: Request): void {
    const { command } = request;
    if (command === 'disconnect' || command === 'terminate') {
      void this.leave().then(() => {
        this.connection.emit(new TerminatedEvent());
        this.connection.succeed(request);
        if (command === 'disconnect') void this.close();
      });
    } else if (this.state === 'gone') {
      throw new ProxyError('not-attached', `The request "${command}" came after the session had ended.`);
    } else if (this.state === 'outside') {
      if (command === 'initialize') this.initialize(request);
      else if (command === 'attach') this.attach(request);
      else this.early.push(request);
    } else if (command === 'configurationDone') {
      this.connection.succeed(request);
      this.isConfigured = true;
      this.host.onConfigured(this);
    } else if (command === 'cancel') {
      // `cancel` names a request by the editor's sequence number, which the session never sees. It is only a hint.
      this.connection.succeed(request);
    } else {
      this.host.relay(request, this);
    }
  }

  private initialize(request: Request): void {
    this.connection.succeed(request, initialCapabilities);
    this.connection.emit(new InitializedEvent());
  }

  private attach(request: Request): void {
    checkToken(request.arguments?.token, this.token);
    const missed = this.host.admit(this);
    this.state = 'inside';
    this.connection.succeed(request);
    for (const event of missed) this.emit(event);
    for (const each of this.early.splice(0)) this.receive(each);
  }

  private async leave(): Promise<void> {
    const wasInside = this.state === 'inside';
    this.state = 'gone';
    if (wasInside) await this.host.onLeft();
  }
}
