import type { Socket } from 'node:net';
import type { Message } from '../../protocol/framing.js';
import { isToken } from './token.js';
import type { Transport } from '../../protocol/transport.js';

/** `bytes` counts both directions, since answers that a peer does not read stay in our memory. */
export const unauthenticatedLimits = { peers: 32, bytes: 1024 * 1024, milliseconds: 30_000 };

/** Limits the memory and sockets that connections can use until they have shown the token. */
export class UnauthenticatedLimit {
  /** The connections that have not shown the token yet, oldest first. */
  private readonly waiting = new Map<Socket, NodeJS.Timeout>();

  constructor(private readonly token: string) {}

  enter(socket: Socket): void {
    // Drop the oldest connection to make room, or idle connections could lock the user out.
    const [oldest] = this.waiting.keys();
    if (oldest && this.waiting.size >= unauthenticatedLimits.peers) this.drop(oldest);
    this.waiting.set(socket, setTimeout(() => this.drop(socket), unauthenticatedLimits.milliseconds).unref());
    socket.on('close', () => this.leave(socket));
  }

  /** Wraps the transport, so that an `attach` request with the right token lifts the limits from its socket. */
  watch(socket: Socket, transport: Transport): Transport {
    return {
      ...transport,
      listen: (onMessage, onEnd) => {
        transport.listen((message) => {
          if (this.waiting.has(socket) && this.showsToken(message)) this.leave(socket);
          onMessage(message);
        }, onEnd);
        socket.on('data', () => {
          if (this.waiting.has(socket) && socket.bytesRead + socket.bytesWritten > unauthenticatedLimits.bytes)
            this.drop(socket);
        });
      },
    };
  }

  private showsToken(message: Message): boolean {
    return 'arguments' in message && message.command === 'attach' && isToken(message.arguments?.token, this.token);
  }

  private drop(socket: Socket): void {
    this.leave(socket);
    socket.destroy();
  }

  private leave(socket: Socket): void {
    clearTimeout(this.waiting.get(socket));
    this.waiting.delete(socket);
  }
}
