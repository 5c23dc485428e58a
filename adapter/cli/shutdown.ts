import { finished } from 'node:stream/promises';
import { keptCommands } from '../session/job/kept-commands.js';
import type { Signals } from '../terminal/run.js';

/** The exit status for each signal, as a POSIX shell reports it. Windows has no SIGPIPE, and Ctrl-Break is SIGBREAK. */
const statuses = { SIGHUP: 129, SIGINT: 130, SIGBREAK: 130, SIGPIPE: 141, SIGTERM: 143 };

/**
 * Turns signals, broken output streams and uncaught errors into one `AbortSignal`, so that the target is released
 * before we exit.
 */
export class Shutdown implements Signals {
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;
  onInterrupt?: () => boolean;
  /** The first cause decides the exit status. */
  private cause: { status: number; isSignal: boolean } | undefined;
  private signalsCount = true;

  /** `report` shows an error to the user, and returns the exit status for that error. */
  constructor(report: (error: unknown) => number) {
    const endBy = (name: keyof typeof statuses): void => this.begin(statuses[name], true);
    const onSignal = (name: keyof typeof statuses): void => {
      keptCommands.passOn(name);
      endBy(name);
    };
    process.on('SIGINT', () => this.onInterrupt?.() || onSignal('SIGINT'));
    for (const name of ['SIGTERM', 'SIGHUP', 'SIGBREAK'] as const) process.on(name, () => onSignal(name));
    // Signals from outside a container reach only its first process. If that is us, we pass them on to our command.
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

  /** Call this when the work has ended by itself. No earlier or later signal then changes the exit status. */
  ignoreSignals(): void {
    this.signalsCount = false;
  }

  /**
   * Exits even if a command that we started is still running. As a container's first process we wait for the command
   * instead, because our exit would kill it.
   */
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
