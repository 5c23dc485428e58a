import type { Event, Request } from '../../../protocol/connection.js';
import { messageOf, ProxyError } from '../../../protocol/errors.js';
import type { ClaimedTarget } from '../../holds/claimed-target.js';
import { isAlive, platform } from '../../platform/index.js';
import { within } from '../../support/deadline.js';
import { mayHaveDebugger } from '../../targets/attachable.js';
import { describeTarget } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import type { Breakpoints } from '../debugger/breakpoints.js';
import type { PreparedDebugger } from '../debugger/prepare-debugger.js';
import { attachDebugger } from './attach-debugger.js';
import { DebuggerEvents } from './debugger-events.js';
import { warnOfHotReload } from './hot-reload.js';
import { recordBound, recordUnbound } from './record.js';
import { FirstStop } from './stops/first-stop.js';
import { Hits } from './stops/hits.js';
import { Stops } from './stops/stops.js';

/** A debugger that is cut off in the middle of attaching may not get to detach. */
const attachingMilliseconds = 500;
const livenessMilliseconds = 1000;

type State = { name: 'attaching' } | { name: 'attached'; stops: Stops; events: DebuggerEvents } | { name: 'detaching' };

/** One target under one debugger, from the attach to the detach. */
export class Attachment {
  /** Resolves when the target has been released with the debugger in. */
  readonly attached: Promise<void>;
  /** Resolves when the target has ended, and rejects if the debugger has failed after the attach. */
  readonly ended: Promise<void>;
  private state: State = { name: 'attaching' };
  private onTargetEnded!: () => void;
  private onFailure!: (error: unknown) => void;
  private readonly livenessTimer: NodeJS.Timeout;

  constructor(
    private readonly context: Context,
    private parts: PreparedDebugger,
    private readonly claimed: ClaimedTarget,
    breaks: boolean,
  ) {
    this.ended = new Promise((resolve, reject) => ([this.onTargetEnded, this.onFailure] = [resolve, reject]));
    this.attached = this.attach(breaks);
    this.ended.catch(() => {});
    // A debugger that hangs would never tell us.
    this.livenessTimer = setInterval(() => isAlive(claimed.target) || this.onTargetEnded(), livenessMilliseconds);
  }

  get isAttached(): boolean {
    return this.state.name === 'attached';
  }

  /** Whether the client has it at a stop. */
  get isStopped(): boolean {
    return this.state.name === 'attached' && this.state.stops.isShown;
  }

  get breakpoints(): Breakpoints {
    return this.parts.breakpoints;
  }

  forward(request: Request): void {
    if (this.state.name === 'attached') this.state.stops.forward(request);
  }

  /** For a session that goes on: clears what the client still shows of this target. */
  withdraw(): void {
    if (this.state.name === 'attached') this.state.events.withdraw();
  }

  /** Lets the target go, whatever state it is in, and ends the debugger. */
  async detach(): Promise<void> {
    if (this.state.name === 'attached') {
      this.state.events.close();
      recordBound(this.context.tally, this.parts);
      recordUnbound(this.context.tally, this.parts);
    }
    this.state = { name: 'detaching' };
    clearInterval(this.livenessTimer);
    await within(attachingMilliseconds, Promise.allSettled([this.attached]));
    this.claimed.release();
    const [{ target }, { connection }] = [this.claimed, this.parts];
    if (!(await connection.close(() => mayHaveDebugger(target)))) {
      this.context.notice(
        'debugger-left-running',
        `The debugger (pid ${connection.pid}) has not let go of ${describeTarget(target)} yet. It was left running, since killing it could leave the program stopped for ever.`,
      );
    }
    this.claimed.close();
  }

  private async attach(breaks: boolean): Promise<void> {
    const { context, claimed } = this;
    const firstStop = await attachDebugger(context, claimed.target, this.parts, (current) => {
      this.parts = current;
      if (this.state.name === 'attaching') return new FirstStop(context, current, claimed, breaks);
      void current.connection.close();
      throw new ProxyError('not-attached', 'The session ended during the attach.');
    });
    if (this.state.name === 'detaching') return;

    const [{ pid, program, assembly }, { connection, breakpoints }] = [claimed.target, this.parts];
    const stops = new Stops(this.parts, firstStop, new Hits(context, pid), context.tally);
    const events = new DebuggerEvents(context, this.parts, stops, firstStop, this.onTargetEnded);
    context.report({
      event: 'attached',
      pid,
      program,
      assembly: assembly?.name,
      hold: claimed.hold,
      debugger: connection.spec.name,
    });
    this.state = { name: 'attached', stops, events };
    breakpoints.showChanges();
    recordBound(context.tally, this.parts);
    warnOfHotReload(claimed.target, context.notice);
    const handle = async (event: Event): Promise<void> => {
      await events.handle(event);
      // It may be unbound again by the end, if its assembly is unloaded.
      if (event.event === 'breakpoint') recordBound(context.tally, this.parts);
    };
    // Events are handled one at a time, since judging a stop takes requests of its own.
    let handled = firstStop.beforeRelease().finally(() => claimed.release());
    connection.listen((event) => void (handled = handled.then(() => handle(event)).catch(this.onFailure)));
    connection.lost.catch((error: unknown) => this.onDebuggerLost(error));
    await handled;
  }

  private onDebuggerLost(error: unknown): void {
    const { target } = this.claimed;
    if (platform.conventions.targetDiesWithDebugger) {
      const message = `${messageOf(error)} Windows ends a program whose debugger ends without detaching, with status 0xC0000354, so ${describeTarget(target)} has most likely ended too. Next time end attach-proxy instead, which lets the program run on.`;
      return this.onFailure(new ProxyError('debugger-failed', message));
    }
    if (!isAlive(target)) return this.onTargetEnded();
    const message = `${messageOf(error)} If ${describeTarget(target)} was stopped, it may now stay stopped for ever, and no other debugger can attach to it. If so, end process ${target.pid} yourself.`;
    this.onFailure(new ProxyError('debugger-failed', message));
  }
}
