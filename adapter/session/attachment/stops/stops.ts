import type { Event, Request } from '../../../../protocol/connection.js';
import type { Tally } from '../../context/tally.js';
import { needsJudging, type Slot } from '../../debugger/plan.js';
import type { PreparedDebugger } from '../../debugger/prepare-debugger.js';
import { recordStop } from '../record.js';
import type { Exceptions } from './exceptions.js';
import type { FirstStop } from './first-stop.js';
import type { Hits } from './hits.js';
import { Step, stepCommands } from './step.js';
import { Stop, type Decision, type StopBody } from './stop.js';

type State =
  | 'running'
  /** The target was resumed from a stop that the client never saw, so the client must not get a `continued` event. */
  | 'past-hidden-stop'
  /** The client has asked for a pause. */
  | 'pausing'
  /** The client has been told that the target is stopped. */
  | 'shown';

/** Decides which of the debugger's stops the client sees, and as what. */
export class Stops {
  private state: State = 'running';
  private step: Step | undefined;

  constructor(
    private readonly prepared: PreparedDebugger,
    private readonly firstStop: FirstStop,
    private readonly hits: Hits,
    private readonly exceptions: Exceptions,
    private readonly tally: Tally,
  ) {}

  get isShown(): boolean {
    return this.state === 'shown';
  }

  /** Forwards a request of the client, noting those that stop or start the target. */
  forward(request: Request): void {
    const { command } = request;
    if (command === 'pause' && this.state !== 'shown') this.state = 'pausing';
    if (command !== 'continue' && !stepCommands.includes(command)) return this.prepared.relay.toDebugger(request);
    const wasShown = this.isShown;
    if (wasShown) this.state = 'running';
    const send = (step: Step | undefined): void => {
      const earlier = this.step;
      this.step = step;
      // A request that is refused leaves the target as it was, which may be in the middle of an earlier step.
      this.prepared.relay.toDebugger(request, () => {
        if (this.step === step) this.step = earlier;
        if (wasShown) this.state = 'shown';
      });
    };
    if (command === 'continue' || !this.mayHideStops) return send(this.step);
    void Step.begin(this.prepared, command, request.arguments?.threadId).then(send);
  }

  onContinued(event: Event): void {
    if (this.state !== 'past-hidden-stop') this.prepared.relay.emit(event);
  }

  async onStopped(body: StopBody): Promise<void> {
    const stop = new Stop(body, this.prepared.connection);
    let decision = await this.decide(stop);
    // The debugger ignores a pause that arrives during a hidden stop, so show this stop as the client's pause.
    if ('resume' in decision && this.state === 'pausing') decision = stop.showAs('pause');
    if ('resume' in decision) {
      this.state = 'past-hidden-stop';
      return void this.prepared.connection.send(
        { command: decision.resume, arguments: { threadId: decision.threadId } },
        (answer) => {
          if (!answer.success && answer.body?.error?.variables?.code !== 'not-attached') this.show(body);
        },
      );
    }
    this.step?.end();
    this.step = undefined;
    this.show(decision.show);
  }

  private get mayHideStops(): boolean {
    return this.prepared.breakpoints.slots.some(needsJudging) || this.exceptions.mayHideStops;
  }

  private async decide(stop: Stop): Promise<Decision> {
    const { reason, hitBreakpointIds } = stop.body;
    const first = this.state === 'pausing' ? undefined : await this.firstStop.decide(stop);
    if (first) return first;

    const asItIs = stop.showAs(reason, this.prepared.breakpoints.userIdsOf(hitBreakpointIds ?? []));
    const isBreakpoint = reason.endsWith('breakpoint');
    if (reason === 'step' && this.step) {
      // netcoredbg does not report a breakpoint that a step lands on.
      if (await this.step.hasReachedNewLine(stop)) await this.takeHits(stop);
      return this.step.afterStep(stop);
    }
    if (reason === 'exception' && !(await this.exceptions.isWanted(stop)))
      return this.step?.afterInterruption(stop) ?? stop.resume();
    if (!isBreakpoint || !this.mayHideStops) return asItIs;

    // A debugger's first stack trace is slow, so skip it if the entry breakpoint is the only one that can have fired.
    const all = this.prepared.breakpoints.slots;
    const isOnlyEntry = all.length === 1 && all[0]!.users.length === 0 && all[0]!.purposes.includes('entry');
    const { slots, ids } = isOnlyEntry ? { slots: all, ids: [] } : await this.takeHits(stop);
    if (slots.length === 0) return asItIs;
    const purposes = slots.flatMap((slot) => slot.purposes);
    if (purposes.includes('entry')) {
      this.firstStop.finish();
      return stop.showAs('entry', ids);
    }
    if (ids.length > 0 || purposes.includes('method')) return stop.showAs(reason, ids);
    return this.step?.afterInterruption(stop) ?? stop.resume();
  }

  private async takeHits(stop: Stop): Promise<{ slots: Slot[]; ids: number[] }> {
    const [top] = await stop.frames();
    if (!top) return { slots: [], ids: [] };
    const slots = this.prepared.breakpoints.slotsAt(top, stop.body.hitBreakpointIds);
    return {
      slots,
      ids: await this.hits.take(slots, stop, this.prepared.paths.toLocal(top.source?.path ?? ''), top.line),
    };
  }

  private show(body: StopBody): void {
    this.state = 'shown';
    recordStop(this.tally, this.prepared, body);
    this.prepared.relay.emit({ event: 'stopped', body });
  }
}
