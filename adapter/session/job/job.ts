import path from 'node:path';
import { ProxyError } from '../../../protocol/errors.js';
import type { ClaimedTarget } from '../../holds/claimed-target.js';
import { unlessAborted } from '../../support/deadline.js';
import type { Context } from '../context/context.js';
import { Children, handoffIn } from './children.js';
import { accountForBreakpoints } from './closing-account.js';
import { Command, type CommandStdio } from './command.js';
import { OwnTargets } from './own-targets.js';
import { breaksIn, howMany, isFirstRun, lastStep, sessionFor, type Situation } from './policy.js';
import { Wait } from './wait.js';

const stopped = Symbol('stopped');

/** Carries out one `attach` request. It takes targets as policy.ts decides, and owns everything started for them. */
export class Job {
  /** Resolves once the targets have been released and the command has ended. Rejects at the first failure. */
  readonly done: Promise<void>;
  readonly own: OwnTargets;
  readonly wait: Wait;
  private readonly children: Children;
  private readonly command: Command;
  private readonly ending = new AbortController();
  private readonly released: Promise<void>;
  /** Resolves when the program's first run has ended. Undefined until that run begins. */
  private firstRun: Promise<void> | undefined;
  /** Resolves when this session has finished with the target that it debugs itself, rather than in a child session. */
  private ownRun: Promise<void> | undefined;

  constructor(
    private readonly context: Context,
    commandStdio: CommandStdio,
  ) {
    this.command = new Command(context, commandStdio);
    this.command.exited.catch((error: unknown) => this.ending.abort(error));
    this.own = new OwnTargets(context, this.command, this.ending);
    this.children = new Children(context);
    this.wait = new Wait(context, this.command, this.ending, (target) => {
      if (!target.assembly && breaksIn(target, this.situation)) void this.own.presetEntryBreakpoint(target);
    });
    this.released = this.run()
      .catch((reason: unknown) => {
        // Once the user has asked to detach, a failure to get a target is not an error.
        if (this.ending.signal.reason !== stopped) throw reason;
      })
      .finally(() => this.release());
    this.done = this.released.then(async () => {
      if (this.command.hasStarted) context.report({ event: 'commandExited', exitCode: await this.command.exited });
    });
  }

  /** Detaches from every target and stops waiting. Also interrupts the command if the caller or `stopCommand` asks. */
  async detach(stopsCommand = false): Promise<void> {
    this.ending.abort(stopped);
    await this.released.catch(() => {});
    if (stopsCommand || this.context.settings.stopCommand) await this.command.interrupt();
  }

  /** Detaches, and stops capturing the command's output. */
  async abandon(): Promise<void> {
    await this.detach();
    await this.command.leave();
  }

  private get situation(): Situation {
    const { context, wait, firstRun, own } = this;
    return { ...context, wanted: wait, hasProgramRun: firstRun !== undefined, isOwnSessionBusy: own.isBusy };
  }

  private async run(): Promise<void> {
    const [{ settings, log }, { own, wait, children, command }, { signal }] = [this.context, this, this.ending];
    await unlessAborted(signal, log.open(settings.logFile && path.resolve(settings.cwd, settings.logFile)));
    if (!settings.all) own.prepare();
    for (let claimed = await this.firstTarget(); claimed; claimed = await wait.next()) {
      const count = howMany(this.situation);
      if (count !== 'at-once') wait.stopWidening();
      await this.take(claimed);
      if (count !== 'at-once') await this.ownRun;
      if (count === 'one') break;
    }
    await unlessAborted(signal, Promise.resolve(this.firstRun));
    // A target that has ended is reported before the job ends.
    if (!own.isBusy) await this.ownRun;
    const step = lastStep(this.situation);
    if (step === 'recall-children') children.recall();
    if (step) await unlessAborted<unknown>(signal, step === 'await-command' ? command.exited : children.untilIdle());
  }

  private async firstTarget(): Promise<ClaimedTarget | undefined> {
    const { settings, machine, requests } = this.context;
    // A claim must always be released, so this call is awaited even if the session ends in the meantime.
    if (settings.processId !== undefined) return machine.claimByPid(settings.processId, handoffIn(requests.attach));
    await this.wait.arm();
    this.command.start(this.wait.wantsLibraries);
    return this.wait.next();
  }

  private async take(claimed: ClaimedTarget): Promise<void> {
    const [{ target }, { situation }, { command, reattach }] = [claimed, this, this.context.settings];
    const [breaks, isFirst] = [breaksIn(target, situation), isFirstRun(target, situation)];
    const isInChild = sessionFor(target, situation) === 'child';
    if (!isInChild) await this.ownRun;
    const run = isInChild ? this.children.start(claimed, breaks) : (this.ownRun = this.debug(claimed, breaks, isFirst));
    if (isFirst) this.firstRun = run;
    if (isFirst && !command && !reattach) void run.then(() => this.wait.finish());
  }

  /** Debugs a target in this session. Never rejects: a failure that matters aborts the job instead. */
  private async debug(claimed: ClaimedTarget, breaks: boolean, isFirst: boolean): Promise<void> {
    const [{ own, ending, context }, count] = [this, howMany(this.situation)];
    if (ending.signal.aborted) return claimed.close();
    try {
      const attached = own.attach(claimed, breaks);
      // Start the next debugger while this target is held. Starting a process stalls the watcher's thread, which must
      // not happen just as the next target starts.
      if (count === 'in-turn') own.prepare();
      await attached;
      if (count === 'one') this.takeNoMore(claimed);
      await own.untilEnded(claimed.target);
    } catch (error) {
      // If the attach to one process fails, carry on with the others, unless the job was for that process.
      const isPassedOver = error instanceof ProxyError && error.code === 'attach-failed';
      if (!isPassedOver || (isFirst && !context.settings.reattach) || count === 'one') return ending.abort(error);
      context.notice('attach-failed', error.message);
      if (isFirst) this.firstRun = undefined;
    }
    await own.detach().catch((error: unknown) => ending.abort(error));
  }

  private takeNoMore({ claim }: ClaimedTarget): void {
    if (this.context.settings.processId === undefined)
      return this.command.hasStarted ? this.wait.onlyCount() : void this.wait.close();
    this.command.start();
    void claim.untilRecalled(this.ending.signal).then(() => this.ending.abort(stopped));
  }

  private async release(): Promise<void> {
    this.ending.abort(stopped);
    // A user who leaves at a stop has not waited for the other breakpoints, so those are not reported as missed.
    const isLeftAtStop = this.own.attachment?.isStopped || this.children.count > 0;
    this.children.close();
    // Close the wait after the debuggers, since closing it releases every process that is still held.
    await this.own.close();
    await this.wait.close();
    await this.context.machine.close?.();
    if (!isLeftAtStop && !handoffIn(this.context.requests.attach)) accountForBreakpoints(this.context);
    this.wait.reportUndebuggedMatches();
  }
}
