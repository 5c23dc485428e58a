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

/** The life of an `attach` request: it takes targets as the policy says, and owns all that is started for them. */
export class Job {
  /** Settles once the target has been let go and the command has ended, or at the first failure. */
  readonly done: Promise<void>;
  readonly own: OwnTargets;
  readonly wait: Wait;
  private readonly children: Children;
  private readonly command: Command;
  private readonly ending = new AbortController();
  private readonly released: Promise<void>;
  /** The end of the program's first run, once that has begun. */
  private firstRun: Promise<void> | undefined;
  /** The end of the target that this session debugs itself. */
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
      if (!target.assembly && breaksIn(target, this.situation)) void this.own.anticipate(target);
    });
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
    // Whatever is claimed must be given back, so this is awaited even if the session has ended meanwhile.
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

  /** It never rejects: a failure that matters ends the job. */
  private async debug(claimed: ClaimedTarget, breaks: boolean, isFirst: boolean): Promise<void> {
    const [{ own, ending, context }, count] = [this, howMany(this.situation)];
    if (ending.signal.aborted) return claimed.close();
    try {
      const attached = own.attach(claimed, breaks);
      // Starting a process stalls the watcher's thread, so it is done while this run is held, not as the next one starts.
      if (count === 'in-turn') own.prepare();
      await attached;
      if (count === 'one') this.takeNoMore(claimed);
      await own.untilEnded(claimed.target);
    } catch (error) {
      // A process that cannot be attached to is no reason to miss the others, unless the job was for that one.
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
    // Whoever leaves at a stop has not waited to see the other breakpoints.
    const isLeftAtStop = this.own.attachment?.isStopped || this.children.count > 0;
    this.children.close();
    // The wait goes last, since closing it lifts the holds.
    await this.own.close();
    await this.wait.close();
    await this.context.machine.close?.();
    if (!isLeftAtStop && !handoffIn(this.context.requests.attach)) accountForBreakpoints(this.context);
    this.wait.giveAccount();
  }
}
