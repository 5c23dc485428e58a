import { openSync } from 'node:fs';
import type { Logger } from 'pino';
import { messageOf, ProxyError } from '../../../protocol/errors.js';
import type { Message } from '../../../protocol/framing.js';

type Entry = [{ message: Message }, string];

const mostKeptEarly = 100;
const secrets = ['token', 'env', 'configuration.token'].map((name) => `message.arguments.${name}`);

/**
 * Logs the DAP traffic with the client and the debugger. The `attach` request names the log file, so earlier messages
 * are kept in memory until the file is open.
 */
export class TrafficLog {
  private early: Entry[] | undefined = [];
  private logger: Logger | undefined;
  private destination: { end(): void } | undefined;

  recorder(peer: 'client' | 'debugger'): (direction: 'from' | 'to', message: Message) => void {
    return (direction, message) => {
      this.logger?.info({ message }, `${direction} ${peer}`);
      if (this.early && this.early.length < mostKeptEarly) this.early.push([{ message }, `${direction} ${peer}`]);
    };
  }

  async open(file: string | undefined): Promise<void> {
    if (file !== undefined) {
      const fd = openLog(file);
      const { default: pino } = await import('pino');
      // A full disk must not end the session.
      const destination = pino.destination({ fd, sync: true }).on('error', () => (this.logger = undefined));
      this.destination = destination;
      this.logger = pino({ base: { pid: process.pid }, redact: secrets }, destination);
      for (const entry of this.early ?? []) this.logger.info(...entry);
    }
    this.early = undefined;
  }

  close(): void {
    this.logger = undefined;
    this.destination?.end();
    this.destination = undefined;
  }
}

function openLog(file: string): number {
  try {
    return openSync(file, 'a', 0o600);
  } catch (error) {
    throw new ProxyError(
      'usage',
      `Cannot write the log file: ${messageOf(error)}. Choose a file in a folder that exists.`,
    );
  }
}
