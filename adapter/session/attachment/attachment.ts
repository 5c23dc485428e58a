import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Request } from '../../../protocol/connection.js';
import { messageOf, ProxyError } from '../../../protocol/errors.js';
import type { ClaimedTarget } from '../../holds/claimed-target.js';
import { within } from '../../support/deadline.js';
import { describeTarget, type Target } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import type { Breakpoints } from '../debugger/breakpoints.js';
import { locationsIn, type Range } from '../debugger/columns.js';
import type { PreparedDebugger } from '../debugger/prepare-debugger.js';
import { attachDebugger } from './attach-debugger.js';
import { DebuggerEvents } from './debugger-events.js';
import { Exceptions } from './stops/exceptions.js';
import { FirstStop } from './stops/first-stop.js';
import { Hits } from './stops/hits.js';
import { Stops } from './stops/stops.js';

/** How long a detach waits for an attach in progress. A debugger that is cut off while attaching may not detach. */
const attachingMilliseconds = 500;
const livenessMilliseconds = 1000;
/** Where a target dies with its debugger, its end is held back this long, in case the debugger's end explains it. */
const causeMilliseconds = 2000;

type State = { name: 'attaching' } | { name: 'attached'; stops: Stops; events: DebuggerEvents } | { name: 'detaching' };

/** One target under one debugger, from the attach to the detach. */
export class Attachment {
  /** Resolves when the debugger has attached and the target has been released. */
  readonly attached: Promise<void>;
  /** Resolves when the target has ended, and rejects if the debugger has failed after the attach. */
  readonly ended: Promise<void>;
  private state: State = { name: 'attaching' };
  private onTargetEnded!: () => void;
  private onFailure!: (error: unknown) => void;
  private readonly livenessTimer: NodeJS.Timeout;

  constructor(
    private readonly context: Context,
    private prepared: PreparedDebugger | undefined,
    readonly claimed: ClaimedTarget,
    breaks: boolean,
  ) {
    this.ended = new Promise((resolve, reject) => ([this.onTargetEnded, this.onFailure] = [resolve, reject]));
    this.attached = this.attach(breaks);
    this.ended.catch(() => {});
    this.livenessTimer = setInterval(() => this.checkLiveness(), livenessMilliseconds);
  }

  get isAttached(): boolean {
    return this.state.name === 'attached';
  }

  /** Whether the target is at a stop that the client has been told about. */
  get isStopped(): boolean {
    return this.state.name === 'attached' && this.state.stops.isShown;
  }

  get breakpoints(): Breakpoints | undefined {
    return this.prepared?.breakpoints;
  }

  locationsIn(range: Range): DebugProtocol.BreakpointLocation[] {
    return this.prepared ? locationsIn(range, this.prepared) : [];
  }

  forward(request: Request): void {
    if (this.state.name === 'attached') this.state.stops.forward(request);
  }

  /** Clears the target's threads and bound breakpoints in the client, since the session may outlive the target. */
  withdraw(): void {
    if (this.state.name === 'attached') this.state.events.withdraw();
  }

  /** Releases the target and detaches from it, whatever state it is in, and ends the debugger. */
  async detach(): Promise<void> {
    if (this.state.name === 'attached') this.state.events.close();
    this.state = { name: 'detaching' };
    clearInterval(this.livenessTimer);
    await within(attachingMilliseconds, Promise.allSettled([this.attached]));
    this.claimed.release();
    const [{ target }, connection] = [this.claimed, this.prepared?.connection];
    if (connection && !(await connection.close(() => this.context.machine.mayHaveDebugger(target)))) {
      this.context.notice(
        'debugger-left-running',
        `The debugger (pid ${connection.pid}) has not let go of ${describeTarget(target)} yet. It was left running, since killing it could leave the program stopped for ever.`,
      );
    }
    this.claimed.close();
  }

  private async attach(breaks: boolean): Promise<void> {
    const { context, claimed } = this;
    const firstStop = await attachDebugger(context, claimed.target, this.prepared, (current) => {
      this.prepared = current;
      if (this.state.name === 'attaching') return new FirstStop(context, current, claimed, breaks);
      void current.connection.close();
      throw new ProxyError('not-attached', 'The session ended during the attach.');
    });
    if (this.state.name === 'detaching') return;

    claimed.checkHold();
    const [{ target, hold }, prepared] = [claimed, this.prepared!];
    const [{ pid, program, assembly, container }, { connection, breakpoints }] = [target, prepared];
    const exceptions = new Exceptions(context, prepared, target);
    const stops = new Stops(prepared, firstStop, new Hits(context, pid), exceptions, context.tally);
    const events = new DebuggerEvents(context, prepared, stops, firstStop, this.onTargetEnded);
    context.report({
      event: 'attached',
      pid,
      program,
      assembly: assembly?.name,
      hold,
      debugger: connection.spec.name,
      container,
    });
    this.state = { name: 'attached', stops, events };
    breakpoints.showChanges();
    warnOfHotReload(context, target);
    // Events are handled one at a time, since deciding whether to show a stop needs further requests to the debugger.
    let handled = firstStop.beforeRelease().finally(() => claimed.release());
    connection.listen((event) => void (handled = handled.then(() => events.handle(event)).catch(this.onFailure)));
    connection.lost.catch((error: unknown) => this.onDebuggerLost(error));
    await handled;
  }

  /** We check for the target's end ourselves, because a debugger that hangs would never report it. */
  private checkLiveness(): void {
    const { machine } = this.context;
    if (machine.isAlive(this.claimed.target)) return;
    if (machine.targetDiesWithDebugger) setTimeout(this.onTargetEnded, causeMilliseconds).unref();
    else this.onTargetEnded();
  }

  private async onDebuggerLost(error: unknown): Promise<void> {
    const { target } = this.claimed;
    await this.context.machine.refresh?.();
    if (this.context.machine.targetDiesWithDebugger) {
      const message = `${messageOf(error)} Windows ends a program whose debugger ends without detaching, with status 0xC0000354, so ${describeTarget(target)} has most likely ended too. Next time end attach-proxy instead, which lets the program run on.`;
      return this.onFailure(new ProxyError('debugger-failed', message));
    }
    if (!this.context.machine.isAlive(target)) return this.onTargetEnded();
    const message = `${messageOf(error)} If ${describeTarget(target)} was stopped, it may now stay stopped for ever, and no other debugger can attach to it. If so, end ${target.container ? 'its container' : `process ${target.pid}`} yourself.`;
    this.onFailure(new ProxyError('debugger-failed', message));
  }
}

/** The runtime accepts no hot-reload edit while a debugger is attached, and silently keeps running the old code. */
function warnOfHotReload({ machine, notice }: Context, target: Target): void {
  if (!machine.environmentOf(target)?.DOTNET_WATCH_HOTRELOAD_NAMEDPIPE_NAME) return;
  const message = `dotnet watch cannot hot-reload ${describeTarget(target)} while it is debugged, so the old code would run on. Start it with --no-hot-reload, and each edit restarts the program.`;
  notice('no-hot-reload', message);
}
