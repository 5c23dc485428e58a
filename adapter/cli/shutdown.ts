import { finished } from 'node:stream/promises';
import { keptCommands } from '../session/job/kept-commands.js';
import type { Signals } from '../terminal/run.js';

/** As a POSIX shell gives them. Windows has no SIGPIPE, and has SIGBREAK for Ctrl-Break. */
const statuses = { SIGHUP: 129, SIGINT: 130, SIGBREAK: 130, SIGPIPE: 141, SIGTERM: 143 };

/** Turns each way of being told to end into one signal, so that the target is let go before we exit. */
export class Shutdown implements Signals {
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;
  onInterrupt?: () => boolean;
  /** The first cause decides the exit status. */
  private cause: { status: number; isSignal: boolean } | undefined;
  private signalsCount = true;

  /** `report` tells the user of an error, and gives its exit status. */
  constructor(report: (error: unknown) => number) {
    const endBy = (name: keyof typeof statuses): void => this.begin(statuses[name], true);
    const onSignal = (name: keyof typeof statuses): void => {
      keptCommands.passOn(name);
      endBy(name);
    };
    process.on('SIGINT', () => this.onInterrupt?.() || onSignal('SIGINT'));
    for (const name of ['SIGTERM', 'SIGHUP', 'SIGBREAK'] as const) process.on(name, () => onSignal(name));
    // A container's first process stands in for its command, which no signal from outside can reach.
    keptCommands.isOn = process.pid === 1;
    for (const name of keptCommands.isOn ? (['SIGQUIT', 'SIGUSR1', 'SIGUSR2'] as const) : []) {
      process.on(name, () => keptCommands.passOn(name));
    }
    for (const stream of [process.stdout, process.stderr]) {
      stream.on('error', () => endBy(stream.isTTY ? 'SIGHUP' : 'SIGPIPE'));
    }
    process.on('uncaughtException', (error) => this.begin(report(error), false));
  }

  onEnd(action: () => void): void {
    if (this.signal.aborted) action();
    else this.signal.addEventListener('abort', action);
  }

  /** For work that has come to its own end: no signal, past or to come, changes the exit status. */
  ignoreSignals(): void {
    this.signalsCount = false;
  }

  /** A command that we started may still be running, and must not keep us, unless it would end with us. */
  async exit(status: number): Promise<never> {
    const commandStatus = await keptCommands.untilEnded();
    const unflushed = [process.stdout, process.stderr].filter((stream) => stream.writableLength > 0);
    await Promise.all(unflushed.map((stream) => finished(stream.end()).catch(() => {})));
    const { cause } = this;
    if (commandStatus !== undefined && status === 0 && cause?.isSignal !== false) process.exit(commandStatus);
    process.exit(cause && (this.signalsCount || !cause.isSignal) ? cause.status : status);
  }

  private begin(status: number, isSignal: boolean): void {
    this.cause ??= { status, isSignal };
    this.controller.abort();
  }
}
