import type { DebugProtocol } from '@vscode/debugprotocol';
import { errorCodes, ProxyError, toProxyError, type ErrorCode } from './errors.js';
import type { Message } from './framing.js';
import type { Transport } from './transport.js';

export type Request = DebugProtocol.Request;
export type Response = DebugProtocol.Response;
export type Event = Pick<DebugProtocol.Event, 'event' | 'body'>;
/** The part of a response that does not depend on who asked. */
export type Answer = Pick<Response, 'success' | 'message' | 'body'>;

export interface Handlers {
  onRequest(request: Request): void;
  onEvent(event: Event): void;
  /** Called once, when the peer has disconnected or has sent something that is not DAP. */
  onClose(error?: ProxyError): void;
  onTraffic?(direction: 'from' | 'to', message: Message): void;
}

/**
 * One side of a DAP conversation. It numbers its own messages. Every request that it sends gets an answer, which is a
 * failure if the connection closes first.
 */
export class Connection {
  private nextSeq = 1;
  private readonly pending = new Map<number, (answer: Answer) => void>();
  private listening = true;
  private allowed: string[] | undefined;

  constructor(
    private readonly transport: Transport,
    private readonly handlers: Handlers,
  ) {
    transport.listen(
      (message) => this.receive(message),
      (error) => this.end(error),
    );
  }

  /**
   * Sends a request and returns its sequence number. `onAnswer` is called in the order in which responses and events
   * arrive, which a promise would not guarantee.
   */
  send(request: Pick<Request, 'command' | 'arguments'>, onAnswer: (answer: Answer) => void): number {
    const seq = this.nextSeq;
    if (this.listening && (this.allowed?.includes(request.command) ?? true)) {
      this.pending.set(seq, onAnswer);
      this.write({ ...request, type: 'request' });
    } else {
      onAnswer(noAnswer(request.command));
    }
    return seq;
  }

  /** Resolves with the body of the response, or rejects with the peer's error message. */
  request<T extends Response = Response>(command: string, args: unknown = {}): Promise<NonNullable<T['body']>> {
    return new Promise((resolve, reject) => {
      this.send({ command, arguments: args }, (answer) =>
        answer.success ? resolve(answer.body ?? {}) : reject(errorOf(answer)),
      );
    });
  }

  /** From now on, sending any request but these fails as if the peer had disconnected. */
  allowOnly(...commands: string[]): void {
    this.allowed = commands;
  }

  answer(request: Request, answer: Answer): void {
    this.write({ ...answer, type: 'response', request_seq: request.seq, command: request.command });
  }

  succeed(request: Request, body?: unknown): void {
    this.answer(request, { success: true, body });
  }

  fail(request: Request, error: unknown): void {
    this.answer(request, failure(toProxyError(error)));
  }

  emit(event: Event): void {
    this.write({ ...event, type: 'event' });
  }

  close(): void {
    this.transport.close();
  }

  private write(unnumbered: Omit<Request, 'seq'> | Omit<Response, 'seq'> | Omit<DebugProtocol.Event, 'seq'>): void {
    const message = { ...unnumbered, seq: this.nextSeq++ };
    this.handlers.onTraffic?.('to', message);
    this.transport.send(message);
  }

  private receive(message: Message): void {
    if (!this.listening) return;
    this.handlers.onTraffic?.('from', message);
    if (message.type === 'request') return this.handlers.onRequest(message as Request);
    if (message.type === 'event') return this.handlers.onEvent(message as DebugProtocol.Event);
    const response = message as Response;
    const onAnswer = this.pending.get(Number(response.request_seq));
    this.pending.delete(Number(response.request_seq));
    onAnswer?.(response);
  }

  private end(error?: ProxyError): void {
    if (!this.listening) return;
    this.listening = false;
    this.handlers.onClose(error);
    for (const onAnswer of this.pending.values()) onAnswer(noAnswer('request'));
    this.pending.clear();
  }
}

// Some clients show `message` and others `body.error.format`, so both carry the whole text.
function failure({ code, message }: ProxyError): Answer {
  const { id } = errorCodes[code];
  const showUser = code !== 'not-attached';
  return { success: false, message, body: { error: { id, format: message, showUser, variables: { code } } } };
}

function noAnswer(command: string): Answer {
  return failure(new ProxyError('not-attached', `The debug session ended before the ${command} was answered.`));
}

function errorOf({ message, body }: Answer): ProxyError {
  const { format, variables } = (body as DebugProtocol.ErrorResponse['body'] | undefined)?.error ?? {};
  const code = variables?.code ?? '';
  const text = format?.replace(/\{(\w+)\}/g, (hole, name: string) => variables?.[name] ?? hole) ?? message;
  return new ProxyError(code in errorCodes ? (code as ErrorCode) : 'request-failed', text ?? 'The request failed.');
}
