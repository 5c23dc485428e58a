import path from 'node:path';
import { unlessAborted } from '../../support/deadline.js';
import type { Context } from '../context/context.js';
import { Children, handoffIn } from './children.js';
import { accountForBreakpoints } from './closing-account.js';
import { Command, type CommandStdio } from './command.js';
import { modeFor } from './modes.js';
import { OwnTargets } from './own-targets.js';
import { Wait } from './wait.js';

const stopped = Symbol('stopped');

/** The life of an `attach` request, from its start to the end of its command. It owns all that is started for it. */
export class Job {
  /** Settles once the target has been let go and the command has ended, or at the first failure. */
  readonly done: Promise<void>;
  readonly own: OwnTargets;
  readonly wait: Wait;
  private readonly children: Children;
  private readonly command: Command;
  private readonly ending = new AbortController();
  private readonly released: Promise<void>;

  constructor(
    private readonly context: Context,
    commandStdio: CommandStdio,
  ) {
    this.command = new Command(context.settings, commandStdio);
    this.command.exited.catch((error: unknown) => this.ending.abort(error));
    this.own = new OwnTargets(context, this.command, this.ending);
    this.children = new Children(context);
    this.wait = new Wait(context, this.command, this.ending, (target) => this.own.anticipate(target));
    this.released = this.run()
      .catch((reason: unknown) => {
        // Once the user has let go, a target that could not be had is no failure.
        if (this.ending.signal.reason !== stopped) throw reason;
      })
      .finally(() => this.release());
    this.done = this.released.then(async () => {
      if (this.command.hasStarted) context.report({ event: 'commandExited', exitCode: await this.command.exited });
    });
  }

  /** Lets every target go, and waits for no more. The command is interrupted if that is asked for, here or by the options. */
  async detach(stopsCommand = false): Promise<void> {
    this.ending.abort(stopped);
    await this.released.catch(() => {});
    if (stopsCommand || this.context.settings.stopCommand) await this.command.interrupt();
  }

  /** Detaches, and stops following the command. */
  async abandon(): Promise<void> {
    await this.detach();
    const { notice } = this.context;
    const [wasInterrupted, pid] = [this.command.wasInterrupted, this.command.leave()];
    if (pid === undefined) return;
    if (wasInterrupted) notice('command-interrupted', `The command (pid ${pid}) was interrupted, and has yet to end.`);
    else
      notice(
        'command-left-running',
        `The command (pid ${pid}) is left running. "stopCommand" (--stop-command) ends it with the session.`,
      );
  }

  private async run(): Promise<void> {
    const { context, own, children, wait, command } = this;
    const [{ settings, log }, { signal }] = [context, this.ending];
    await unlessAborted(signal, log.open(settings.logFile && path.resolve(settings.cwd, settings.logFile)));
    await modeFor(settings)({ context, own, children, wait, command, ending: this.ending });
  }

  private async release(): Promise<void> {
    this.ending.abort(stopped);
    // Whoever leaves at a stop has not waited to see the other breakpoints.
    const isLeftAtStop = this.own.attachment?.isStopped || this.children.count > 0;
    this.children.close();
    // The wait goes last, since closing it lifts the holds.
    await this.own.close();
    await this.wait.close();
    if (!isLeftAtStop && !handoffIn(this.context.requests.attach)) accountForBreakpoints(this.context);
    this.wait.giveAccount();
  }
}
