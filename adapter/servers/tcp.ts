import { createServer } from 'node:net';
import { streamTransport } from '../../protocol/transport.js';
import { UnauthenticatedLimit } from './unauthenticated-limit.js';
import { listenOnLoopback, type Server, type ServerOptions } from './server.js';

/** How long a peer has to read our last messages and close its side of the connection. */
const lingerMilliseconds = 2000;

/**
 * Serves DAP frames over TCP. A web page can send an HTTP request to any local port, with a DAP frame as its body. The
 * decoder refuses such a request at its first line, because that line is not a header.
 */
export function serveTcp(options: ServerOptions): Promise<Server> {
  const limit = new UnauthenticatedLimit(options.token);
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    limit.enter(socket);
    socket.on('finish', () => setTimeout(() => socket.destroy(), lingerMilliseconds).unref());
    options.onPeer(limit.watch(socket, streamTransport(socket, socket)));
  });
  return listenOnLoopback(server, options);
}
