import type { AttachOptions } from '../../protocol/options.js';
import type { Server } from '../servers/server.js';
import { serveTcp } from '../servers/tcp.js';
import type { Transport } from '../../protocol/transport.js';
import { checkToken } from '../servers/token.js';
import { outputFor } from '../terminal/output.js';
import { Session } from '../session/session.js';
import type { Flags } from './flags.js';
import type { Shutdown } from './shutdown.js';
import { chooseToken } from './token.js';

/** Serves `--port` and `--ws`, with one session for each connection. A signal detaches all the sessions. */
export async function serve(flags: Flags, defaults: AttachOptions, shutdown: Shutdown): Promise<number> {
  const { token, isMade } = chooseToken(defaults.token);
  const sessions = new Set<Session>();
  const onPeer = (transport: Transport): void => {
    const session = new Session(transport, {
      defaults,
      authorize: (request) => checkToken(request.arguments?.token, token),
    });
    sessions.add(session);
    void session.closed.then(() => sessions.delete(session));
    // A WebSocket's handshake may have begun before the server closed.
    if (shutdown.signal.aborted) void session.close();
  };

  const servers = new Map<'tcp' | 'ws', Server>();
  if (flags.port !== undefined) servers.set('tcp', await serveTcp({ flag: '--port', port: flags.port, token, onPeer }));
  if (flags.ws !== undefined) {
    const { serveWebSocket } = await import('../servers/websocket.js');
    servers.set('ws', await serveWebSocket({ flag: '--ws', port: flags.ws, token, onPeer }, flags.allowOrigin ?? []));
  }
  for (const [protocol, { port }] of servers) {
    outputFor(flags.json).listening({ protocol, port, ...(isMade && { token }) });
  }

  await new Promise<void>((resolve) => shutdown.onEnd(resolve));
  for (const server of servers.values()) server.close();
  await Promise.all([...sessions].map((session) => session.close()));
  return 0;
}
