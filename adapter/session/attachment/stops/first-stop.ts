import type { DebugProtocol } from '@vscode/debugprotocol';
import type { ClaimedTarget } from '../../../holds/claimed-target.js';
import { lapsed, notHeld } from '../../../targets/refusals.js';
import type { Target } from '../../../targets/target.js';
import type { Context } from '../../context/context.js';
import type { PreparedDebugger } from '../../debugger/prepare-debugger.js';
import { planEntryBreakpoint } from './entry-breakpoint.js';
import type { Decision, Stop } from './stop.js';

const agentFrame = /(^|!)AttachProxy\.Agent\./;

/**
 * Makes the stop that follows an attach: at the entry point, in the caller of the wait loop, or wherever the target
 * happens to be.
 */
export class FirstStop {
  /** Why no breakpoint can be set on the entry point. Undefined if nothing prevents it. */
  private obstacle: string | undefined;
  private awaitsEntry = false;
  private pause: 'unwanted' | 'needs-thread' | 'requested' = 'unwanted';
  /** The threads that we are stepping out of the wait loop. */
  private readonly leavingAgent = new Set<number>();

  /** Construct this before the debugger attaches, since the constructor plans the hidden entry breakpoint. */
  constructor(
    private readonly context: Context,
    private readonly prepared: PreparedDebugger,
    private readonly claimed: ClaimedTarget,
    private readonly breaks: boolean,
  ) {
    // An entry breakpoint may already be planned for a matching process that was seen starting but never caught.
    prepared.breakpoints.hide('entry', []);
    if (!breaks || !(claimed.isNew || claimed.target.assembly)) return;
    this.obstacle = planEntryBreakpoint(prepared, claimed.target);
    this.awaitsEntry = this.obstacle === undefined;
  }

  /** Called after the debugger has attached, just before the target is released. */
  async beforeRelease(): Promise<void> {
    const { hold, isNew, target } = this.claimed;
    if (this.claimed.hasLapsed) this.context.notice('not-held', lapsed(target));
    else if (isNew && hold === 'none') this.context.notice('not-held', notHeld(target));
    if (!this.breaks || hold === 'agent' || (this.awaitsEntry && (hold !== 'none' || !isNew || isLoader(target))))
      return;
    if (this.obstacle)
      this.context.notice('no-entry-line', `${this.obstacle}. Pausing instead of stopping on its first line.`);

    const { threads } = await this.prepared.connection
      .request<DebugProtocol.ThreadsResponse>('threads')
      .catch(() => ({ threads: [] }));
    const main = this.context.machine.mainThreadOf(target);
    const thread = threads.find(({ id }) => id === main) ?? threads[0];
    if (thread || this.prepared.connection.spec.pausesAtEntry) await this.requestPause(thread?.id ?? 0);
    else this.pause = 'needs-thread';
  }

  onThreadStarted(threadId: number): void {
    if (this.pause === 'needs-thread') void this.requestPause(threadId);
  }

  /** Removes the entry breakpoint and stops expecting a pause. Called once the breakpoint has fired, or never will. */
  finish(): void {
    this.pause = 'unwanted';
    if (!this.awaitsEntry) return;
    this.awaitsEntry = false;
    this.prepared.breakpoints.hide('entry', []);
    void this.prepared.breakpoints.sync();
  }

  /**
   * Decides on the pauses and steps that the proxy or the wait loop caused. Returns undefined for other kinds of stop.
   * Do not call this for a pause that the client asked for.
   */
  async decide(stop: Stop): Promise<Decision | undefined> {
    const wasLeavingAgent = this.leavingAgent.delete(stop.threadId);
    if (stop.body.reason !== 'pause' && !(wasLeavingAgent && stop.body.reason === 'step')) return undefined;

    const frames = await stop.frames();
    if (this.pause === 'requested') {
      this.pause = 'unwanted';
      // We were too late to hold the target, but it has not reached its first line, so the entry breakpoint will fire.
      if (this.awaitsEntry && isStartingUp(frames)) return stop.resume();
    } else if (agentFrame.test(frames[0]?.name ?? '')) {
      if (this.breaks) this.leavingAgent.add(stop.threadId);
      return stop.resume(this.breaks ? 'stepOut' : 'continue');
    }
    this.finish();
    return stop.showAs('pause');
  }

  private async requestPause(threadId: number): Promise<void> {
    this.pause = 'requested';
    // The pause fails only if the target has ended, which is reported anyway.
    await this.prepared.connection.request('pause', { threadId }).catch(() => {});
  }
}

/** Whether the target is a program that loads the wanted assembly. A pause would most likely land in unrelated code. */
function isLoader({ assembly, program }: Target): boolean {
  return assembly !== undefined && assembly.file !== program;
}

function isStartingUp(frames: DebugProtocol.StackFrame[]): boolean {
  return frames.every(({ name, source }) => !source && !/\.<?Main\b/.test(name));
}
