import os from 'node:os';
import { finished } from 'node:stream/promises';

/** Turns each way of being told to end into one signal, so that the target is let go before we exit. */
export class Shutdown {
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;
  private status: number | undefined;

  /** `report` tells the user of an error, and gives its exit status. */
  constructor(report: (error: unknown) => number) {
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
      process.on(name, () => this.begin(128 + os.constants.signals[name]));
    }
    for (const stream of [process.stdout, process.stderr]) {
      stream.on('error', () => this.begin(128 + os.constants.signals.SIGPIPE));
    }
    process.on('uncaughtException', (error) => this.begin(report(error)));
  }

  /** A command that we started may still be running, and must not keep us. */
  async exit(status: number): Promise<never> {
    const unflushed = [process.stdout, process.stderr].filter((stream) => stream.writableLength > 0);
    await Promise.all(unflushed.map((stream) => finished(stream.end()).catch(() => {})));
    process.exit(this.status ?? status);
  }

  private begin(status: number): void {
    this.status ??= status;
    this.controller.abort();
  }
}
