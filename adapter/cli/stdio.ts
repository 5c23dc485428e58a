import type { AttachOptions } from '../../protocol/options.js';
import { streamTransport } from '../../protocol/transport.js';
import { Session } from '../session/session.js';

/** Speaks DAP on standard input and output, for one session. */
export async function serveStdio(defaults: AttachOptions, signal: AbortSignal): Promise<number> {
  const session = new Session(streamTransport(process.stdin, process.stdout), { defaults });
  signal.addEventListener('abort', () => void session.close());
  const fault = await session.closed;
  if (fault) throw fault;
  return 0;
}
