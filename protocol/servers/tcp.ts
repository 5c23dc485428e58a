import { createServer } from 'node:net';
import { streamTransport } from '../transport.js';
import { Lobby } from './lobby.js';
import { listenOnLoopback, type Server, type ServerOptions } from './server.js';

/** How long a peer has to read our last words and close its own side. */
const lingerMilliseconds = 2000;

/**
 * Serves DAP frames over TCP. A web page can send HTTP to any local port, with a frame as its body. That gets no
 * further than its request line, which the decoder refuses as it does any line that is not a header.
 */
export function serveTcp(options: ServerOptions): Promise<Server> {
  const lobby = new Lobby(options.token);
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    lobby.enter(socket);
    socket.on('finish', () => setTimeout(() => socket.destroy(), lingerMilliseconds).unref());
    options.onPeer(lobby.watch(socket, streamTransport(socket, socket)));
  });
  return listenOnLoopback(server, options);
}
