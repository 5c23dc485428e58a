import type { AttachOptions } from '../../protocol/options.js';
import { streamTransport } from '../../protocol/transport.js';
import { platform } from '../platform/index.js';
import { Session } from '../session/session.js';
import type { Shutdown } from './shutdown.js';

/** Speaks DAP on standard input and output, for one session. */
export async function serveStdio(defaults: AttachOptions, shutdown: Shutdown): Promise<number> {
  const session = new Session(streamTransport(process.stdin, process.stdout), { defaults });
  let wasCutShort = false;
  shutdown.onEnd(() => {
    wasCutShort = !session.hasEnded;
    void session.close();
  });
  platform.onClosedOutput?.(() => void session.close());
  const fault = await session.closed;
  // nvim-dap sends every adapter a signal as it disconnects, and warns if the exit status is not 0.
  if (!wasCutShort || process.stdin.readableEnded) shutdown.ignoreSignals();
  if (fault) throw fault;
  return 0;
}
