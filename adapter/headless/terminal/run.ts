import { exitStatuses } from '../../../protocol/errors.js';
import type { AttachOptions } from '../../../protocol/options.js';
import { transportPair, type Transport } from '../../../protocol/transport.js';
import { Session } from '../../session/session.js';
import type { BreakOptions } from '../break-options.js';
import { Client } from '../client.js';
import { inspect } from '../inspect.js';
import { jsonOutput, plainOutput } from './output.js';

export interface RunOptions {
  attach: AttachOptions;
  breaks: BreakOptions;
  json: boolean;
  signal: AbortSignal;
}

/** Waits, attaches and prints each stop. Resolves with the exit status. */
export async function runHeadless({ attach, breaks, json, signal }: RunOptions): Promise<number> {
  const output = json ? jsonOutput : plainOutput;
  let status: number | undefined;

  function connect(): Transport {
    const [ours, theirs] = transportPair();
    new Session(theirs, { commandStdio: [0, json ? 2 : 1, 2] });
    return ours;
  }

  const client = new Client(connect, attach, breaks, {
    onReport(report) {
      if (report.event === 'error') status ??= exitStatuses[report.code];
      if (report.event === 'commandExited') status ??= report.exitCode;
      output.report(report);
    },
    onStopped(body, peer) {
      void inspect(body, peer).then(({ stop, threadId }) => {
        output.stop(stop);
        peer.connection.send({ command: 'continue', arguments: { threadId } }, () => {});
      });
    },
    onEvent: ({ event, body }) => event === 'output' && body.category !== 'telemetry' && output.text(body.output),
  });
  signal.addEventListener('abort', () => void client.close());
  await client.ended;
  return status ?? 0;
}
