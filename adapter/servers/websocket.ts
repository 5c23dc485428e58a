import type { Socket } from 'node:net';
import { WebSocketServer, type WebSocket } from 'ws';
import { toProxyError } from '../../protocol/errors.js';
import { encodeFrame, FrameDecoder, limits, parseMessage } from '../../protocol/framing.js';
import type { Transport } from '../../protocol/transport.js';
import { UnauthenticatedLimit } from './unauthenticated-limit.js';
import { listenOnLoopback, type Server, type ServerOptions } from './server.js';

/** Serves DAP over WebSocket. A browser sends the origin of the page, and only `allowedOrigins` may connect. */
export async function serveWebSocket(options: ServerOptions, allowedOrigins: string[]): Promise<Server> {
  // The bundler would hoist a static import, and every command would then start more slowly.
  const { createServer } = await import('node:http');
  const limit = new UnauthenticatedLimit(options.token);
  const upgrader = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: limits.frameBytes,
    verifyClient({ origin }, decide) {
      if (origin === undefined || allowedOrigins.includes(origin)) decide(true);
      else decide(false, 403, 'This origin is not allowed. Start attach-proxy with --allow-origin for it.\n');
    },
  });
  const server = createServer((_, response) => {
    response.writeHead(426, { Connection: 'close', Upgrade: 'websocket' }).end('This port speaks only WebSocket.\n');
  });
  server.on('connection', (socket) => limit.enter(socket));
  server.on('upgrade', (request, socket, head) =>
    upgrader.handleUpgrade(request, socket, head, (peer) =>
      options.onPeer(limit.watch(socket as Socket, webSocketTransport(peer))),
    ),
  );
  return listenOnLoopback(server, options);
}

/** DAP has no standard WebSocket form. A peer may send bare JSON or framed messages, and is answered the same way. */
function webSocketTransport(peer: WebSocket): Transport {
  let isBare: boolean | undefined;
  return {
    listen(onMessage, onEnd) {
      const decoder = new FrameDecoder();
      const onData = (data: Buffer): void => {
        isBare ??= /^\s*\{/.test(data.toString('latin1', 0, 64));
        try {
          for (const message of isBare ? [parseMessage(data.toString())] : decoder.push(data)) onMessage(message);
        } catch (error) {
          peer.off('message', onData);
          onEnd(toProxyError(error));
        }
      };
      const end = (): void => onEnd();
      peer.on('message', onData).on('close', end).on('error', end);
    },
    send: (message) => peer.send(isBare ? JSON.stringify(message) : encodeFrame(message)),
    close: () => peer.close(),
  };
}
