import type { AttachOptions } from '../../protocol/options.js';
import { streamTransport } from '../../protocol/transport.js';
import { Session } from '../session/session.js';
import { onClosedOutput } from './closed-output.js';
import type { Shutdown } from './shutdown.js';

/** Speaks DAP on standard input and output, for one session. */
export async function serveStdio(defaults: AttachOptions, shutdown: Shutdown): Promise<number> {
  const session = new Session(streamTransport(process.stdin, process.stdout), { defaults });
  shutdown.onEnd(() => void session.close());
  onClosedOutput(() => void session.close());
  const fault = await session.closed;
  if (fault) throw fault;
  return 0;
}
