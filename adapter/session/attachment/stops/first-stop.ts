import type { DebugProtocol } from '@vscode/debugprotocol';
import type { ClaimedTarget } from '../../../holds/claimed-target.js';
import { lapsed, notHeld } from '../../../targets/refusals.js';
import type { Target } from '../../../targets/target.js';
import type { Context } from '../../context/context.js';
import type { PreparedDebugger } from '../../debugger/prepare-debugger.js';
import { planEntryBreakpoint } from './entry-breakpoint.js';
import type { Decision, Stop } from './stop.js';

const agentFrame = /(^|!)AttachProxy\.Agent\./;

/** The break on attach: at the entry point, in the caller of the wait loop, or wherever the target happens to be. */
export class FirstStop {
  /** Why the entry point cannot be broken at, if it cannot. */
  private obstacle: string | undefined;
  private awaitsEntry = false;
  private pause: 'unwanted' | 'needs-thread' | 'requested' = 'unwanted';
  /** The threads that we are stepping out of the wait loop. */
  private readonly leavingAgent = new Set<number>();

  /** It must be made before the debugger attaches, since it plans the hidden breakpoint. */
  constructor(
    private readonly context: Context,
    private readonly prepared: PreparedDebugger,
    private readonly claimed: ClaimedTarget,
    private readonly breaks: boolean,
  ) {
    // One may have been planned for a match that never arrived.
    prepared.breakpoints.hide('entry', []);
    if (!breaks || !(claimed.isNew || claimed.target.assembly)) return;
    this.obstacle = planEntryBreakpoint(prepared, claimed.target);
    this.awaitsEntry = this.obstacle === undefined;
  }

  /** Called with the debugger in, just before the target is released. */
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

  /** The entry breakpoint has fired, or never will. */
  finish(): void {
    this.pause = 'unwanted';
    if (!this.awaitsEntry) return;
    this.awaitsEntry = false;
    this.prepared.breakpoints.hide('entry', []);
    void this.prepared.breakpoints.sync();
  }

  /** Decides on the stops that are ours, which the client's own pauses are not. */
  async decide(stop: Stop): Promise<Decision | undefined> {
    const wasLeavingAgent = this.leavingAgent.delete(stop.threadId);
    if (stop.body.reason !== 'pause' && !(wasLeavingAgent && stop.body.reason === 'step')) return undefined;

    const frames = await stop.frames();
    if (this.pause === 'requested') {
      this.pause = 'unwanted';
      // We came too late to hold it, but its first line is still ahead.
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
    // It fails only if the target has ended, which is reported anyway.
    await this.prepared.connection.request('pause', { threadId }).catch(() => {});
  }
}

/** It has other code than the wanted assembly's, so wherever a pause found it would say nothing. */
function isLoader({ assembly, program }: Target): boolean {
  return assembly !== undefined && assembly.file !== program;
}

function isStartingUp(frames: DebugProtocol.StackFrame[]): boolean {
  return frames.every(({ name, source }) => !source && !/\.<?Main\b/.test(name));
}
