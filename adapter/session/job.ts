import path from 'node:path';
import { ExitedEvent, OutputEvent } from '@vscode/debugadapter';
import { timedOut, unlessAborted, within } from '../../protocol/deadline.js';
import { ProxyError } from '../../protocol/errors.js';
import { catchByPid } from '../holds/catch-by-pid.js';
import type { Catch } from '../holds/catch.js';
import { isAlive } from '../targets/processes.js';
import { describeTarget, type Target } from '../targets/target.js';
import { resolveWanted } from '../targets/wanted.js';
import { Attachment } from './attachment.js';
import { Children, handoffSchema } from './children.js';
import { Command, type CommandStdio } from './command.js';
import type { Context } from './context.js';
import { Link } from './link.js';
import { planEntryBreakpoint } from './stops/entry-breakpoint.js';
import { Wait } from './wait.js';

/** A debugger may see a process end a moment before its parent does. */
const reapMilliseconds = 1000;
const stopped = Symbol('stopped');

/** What an `attach` request asks for, from arming the watch to the end of the command. It owns all that it starts. */
export class Job {
  /** Settles once the target has been let go and the command has ended, or at the first failure. */
  readonly done: Promise<void>;
  attachment: Attachment | undefined;
  /** The debugger for the next target. */
  private spare: Link | undefined;
  private wait: Wait | undefined;
  private readonly children: Children;
  private command: Command | undefined;
  private attaches = 0;
  private readonly ending = new AbortController();
  private readonly released: Promise<void>;

  constructor(
    private readonly context: Context,
    private readonly commandStdio: CommandStdio,
  ) {
    this.children = new Children(context);
    this.released = this.run()
      .catch((reason: unknown) => {
        // Once the user has let go, a target that could not be had is no failure.
        if (this.ending.signal.reason !== stopped) throw reason;
      })
      .finally(() => this.release());
    this.done = this.released.then(async () => {
      const exitCode = await this.command?.exited;
      if (exitCode !== undefined) context.report({ event: 'commandExited', exitCode });
    });
  }

  /** The debugger that should hear of a change to the breakpoints. */
  get link(): Link | undefined {
    const link = this.attachment?.link ?? this.spare;
    return link?.isConfigurable && !this.ending.signal.aborted ? link : undefined;
  }

  /** Lets every target go, and waits for no more. */
  async detach(): Promise<void> {
    this.ending.abort(stopped);
    await this.released.catch(() => {});
  }

  /** Detaches, and stops following the command. */
  async abandon(): Promise<void> {
    await this.detach();
    const pid = this.command?.leave();
    if (pid !== undefined) this.context.notice(`The command (pid ${pid}) is left running.`);
  }

  private async run(): Promise<void> {
    const { client, settings, requests, log } = this.context;
    await this.step(log.open(settings.logFile && path.resolve(settings.cwd, settings.logFile)));
    if (!settings.all) this.prepareDebugger();
    if (settings.processId !== undefined) {
      const catching = catchByPid(settings.processId, handoffSchema.safeParse(requests.attach.handoff).data);
      // Whatever is claimed must be given back, even if the session has ended meanwhile.
      return this.debug(await catching, () => this.startCommand());
    }

    // This takes seconds, in which an editor would show nothing.
    if (settings.project !== undefined) client.emit(new OutputEvent('Asking MSBuild what the project builds…\n'));
    const wanted = await this.step(resolveWanted(settings, this.ending.signal));
    const wait = (this.wait = new Wait(this.context, wanted, {
      whyBusy: (queued) => this.whyBusy(queued),
      isAtWork: () => this.children.count > 0,
      onApproach: (target) => this.anticipate(target),
      onFailure: (error) => this.ending.abort(error),
    }));
    await this.step(wait.arm());
    this.startCommand();
    while (true) {
      await this.step(wait.untilNext());
      const caught = wait.take();
      if (!caught) break;
      if (settings.all) this.children.start(caught);
      else if (settings.reattach) await this.debugOneOfMany(caught);
      else return this.debug(caught, () => void wait.close());
    }
    await this.step(this.children.untilIdle());
  }

  private get breaksNext(): boolean {
    const { breakOnAttach } = this.context.settings;
    return breakOnAttach === 'always' || (breakOnAttach === 'first' && this.attaches === 0);
  }

  /** Sets the entry breakpoint while the target's runtime starts, rather than while it is held. */
  private anticipate(target: Target): void {
    if (!this.breaksNext || !this.spare?.isConfigurable) return;
    this.spare.symbols.beginFor(target.pid);
    planEntryBreakpoint(this.context.debugger, this.spare, target);
    void this.spare.breakpoints.sync();
  }

  private async debug(caught: Catch, onAttached?: () => void): Promise<void> {
    const { settings, client, report } = this.context;
    const attachment = (this.attachment = new Attachment(this.context, this.spare!, caught, this.breaksNext));
    this.spare = undefined;
    // Starting a process stalls the watcher's thread, so it is done while this run is held, not as the next one starts.
    if (settings.reattach) this.prepareDebugger();
    await this.step(attachment.attached);
    this.attaches++;
    onAttached?.();
    await this.step(attachment.ended);

    const { pid } = caught.target;
    const status = pid === this.command?.pid ? await within(reapMilliseconds, this.command.exited) : timedOut;
    const exitCode = status === timedOut ? undefined : status;
    attachment.withdraw();
    report({ event: 'exited', pid, exitCode });
    if (exitCode !== undefined) client.emit(new ExitedEvent(exitCode));
  }

  /** A run that cannot be attached to is no reason to miss the next. */
  private async debugOneOfMany(caught: Catch): Promise<void> {
    try {
      await this.debug(caught);
    } catch (error) {
      if (!(error instanceof ProxyError && error.code === 'attach-failed')) throw error;
      this.context.notice(error.message);
    }
    await this.attachment?.detach();
    this.attachment = undefined;
  }

  private whyBusy(queued: Catch[]): string | undefined {
    const { all, maxTargets } = this.context.settings;
    if (all) {
      const isFull = this.children.count + queued.length >= maxTargets;
      return isFull ? `it runs on, since "maxTargets" (--max-targets) allows ${maxTargets} at once` : undefined;
    }
    const current = [this.attachment?.caught, ...queued].find(
      (caught) => caught && !caught.isClosed && isAlive(caught.target),
    );
    return current && `${describeTarget(current.target)} is being debugged, and "all" (--all) is not set`;
  }

  private prepareDebugger(): void {
    const link = (this.spare = new Link(this.context));
    // Once it has a target, its failures are the attachment's to explain.
    link.started.then(() => link.lost).catch((error: unknown) => link === this.spare && this.ending.abort(error));
  }

  private startCommand(): void {
    if (!this.context.settings.command) return;
    this.command = new Command(this.context.settings, this.commandStdio);
    this.command.exited.then(
      (status) => this.wait?.onCommandExited(status),
      (error: unknown) => this.ending.abort(error),
    );
  }

  private step<T>(promise: Promise<T>): Promise<T> {
    return unlessAborted(this.ending.signal, promise);
  }

  private async release(): Promise<void> {
    this.ending.abort(stopped);
    this.children.close();
    const spare = this.spare?.process.stop(() => true);
    // The wait goes last, since closing it lifts the holds.
    await this.attachment?.detach();
    await Promise.all([spare, this.wait?.close()]);
  }
}
