import { once } from 'node:events';
import type { AddressInfo, Server as NetServer } from 'node:net';
import { errnoOf, messageOf, ProxyError } from '../../protocol/errors.js';
import type { Transport } from '../../protocol/transport.js';

/** Anyone who can talk to a server can run programs, so servers listen only on this address. */
export const loopback = '127.0.0.1';

export interface ServerOptions {
  /** The flag that asked for this server, for use in messages. */
  flag: string;
  /** With 0, the system picks a free port. */
  port: number;
  /**
   * A peer that shows this token is freed from the limits on unauthenticated peers. `onPeer` must refuse the others.
   */
  token: string;
  onPeer(transport: Transport): void;
}

export interface Address {
  protocol: 'tcp' | 'ws';
  port: number;
  /** Present only if we generated the token. A token that the user chose is never printed. */
  token?: string;
}

export interface Server {
  port: number;
  /** Stops accepting connections. Open connections continue. */
  close(): void;
}

export async function listenOnLoopback(server: NetServer, { flag, port }: ServerOptions): Promise<Server> {
  try {
    await once(server.listen(port, loopback), 'listening');
  } catch (error) {
    const cause = errnoOf(error) === 'EADDRINUSE' ? 'it is in use' : messageOf(error);
    throw new ProxyError('usage', `${flag} cannot listen on port ${port}: ${cause}. Choose another, or 0 for any.`);
  }
  // A failure to accept one connection, as when descriptors run out, must not end the open connections.
  server.on('error', () => {});
  return { port: (server.address() as AddressInfo).port, close: () => void server.close() };
}
