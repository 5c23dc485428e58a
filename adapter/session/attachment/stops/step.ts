import type { DebugProtocol } from '@vscode/debugprotocol';
import type { SourceLine } from '../../../symbols/pdb.js';
import type { PreparedDebugger } from '../../debugger/prepare-debugger.js';
import { stackOf, type Decision, type Stop } from './stop.js';

type Frame = DebugProtocol.StackFrame;

export const stepCommands = ['next', 'stepIn', 'stepOut'];

/**
 * A step that the client has asked for. Any stop cancels the step in the debugger, even a stop that the client never
 * sees, such as at a trace point. We then finish the step with hidden breakpoints on the lines where it could have
 * ended. Those breakpoints also catch an async method that continues on another thread.
 */
export class Step {
  private isSteppingOut = false;

  private constructor(
    private readonly prepared: PreparedDebugger,
    private readonly command: string,
    private readonly threadId: number,
    private readonly origin: Frame[],
  ) {}

  static async begin(prepared: PreparedDebugger, command: string, threadId: number): Promise<Step> {
    return new Step(prepared, command, threadId, await stackOf(prepared.connection, threadId));
  }

  /** Decides what to do when a stop that would be hidden from the client has cancelled the step. */
  async afterInterruption(stop: Stop): Promise<Decision> {
    const frames = await stop.frames();
    // A step never ends at a thrown exception.
    if (stop.body.reason !== 'exception' && this.endsAt(frames, stop.threadId)) return stop.showAs('step');
    // A step out ends in the middle of the caller's line, where a line breakpoint cannot stop, so step out again.
    this.isSteppingOut = this.command === 'stepOut' && this.isWithinOrigin(frames, stop.threadId);
    if (this.isSteppingOut) return stop.resume('stepOut');
    this.prepared.breakpoints.hide('step', this.landingLines());
    await this.prepared.breakpoints.sync();
    return stop.resume();
  }

  /**
   * Called when the debugger finishes a step. If that was our own step out and it did not get far enough, repeats it.
   */
  async afterStep(stop: Stop): Promise<Decision> {
    const isShort = this.isSteppingOut && this.isWithinOrigin(await stop.frames(), stop.threadId);
    return isShort ? stop.resume('stepOut') : stop.showAs('step');
  }

  /** Whether the step has ended where a breakpoint on that line would stop, rather than partway through the line. */
  async hasReachedNewLine(stop: Stop): Promise<boolean> {
    const frames = await stop.frames();
    const [top, [from, ...callers]] = [frames[0], this.origin];
    const isAt = (frame?: Frame): boolean => frame?.name === top?.name && frame?.line === top?.line;
    const hasReturned = frames.length < this.origin.length && callers.some(isAt);
    if (!top?.source?.path || hasReturned || (frames.length === this.origin.length && isAt(from))) return false;
    return this.prepared.symbols.startsLine(top.source.path, top.line, top.column);
  }

  end(): void {
    this.prepared.breakpoints.hide('step', []);
    void this.prepared.breakpoints.sync();
  }

  private endsAt(frames: Frame[], threadId: number): boolean {
    const [top, [from]] = [frames[0], this.origin];
    if (this.isWithinOrigin(frames, threadId)) {
      const hasMoved = frames.length > this.origin.length ? this.command === 'stepIn' : top?.line !== from?.line;
      return hasMoved && this.command !== 'stepOut';
    }
    // The method has returned, or has awaited and now runs on another stack.
    const isLanding = this.landingLines().some(({ file, line }) => file === top?.source?.path && line === top.line);
    return isLanding && (threadId === this.threadId || isContinuation(frames, this.origin));
  }

  /** Whether the frame that the step began in is still on this stack. */
  private isWithinOrigin(frames: Frame[], threadId: number): boolean {
    const below = frames.slice(-this.origin.length);
    return threadId === this.threadId && this.origin.every(({ name }, index) => name === below[index]?.name);
  }

  private landingLines(): SourceLine[] {
    const [from, ...callers] = this.origin;
    const caller = callers.find(({ source }) => source);
    return (this.command === 'stepOut' ? [caller] : [from, caller]).flatMap((frame) => {
      const file = frame?.source?.path;
      if (!frame || !file) return [];
      const lines = this.prepared.symbols.linesOfMethodAt(file, frame.line);
      return lines.filter((line) => line !== frame.line).map((line) => ({ file, line }));
    });
  }
}

/**
 * Whether this stack is the stepped method resuming after an `await`. A continuation has no caller with source, unlike
 * another thread that merely runs the same method.
 */
function isContinuation([top, caller]: Frame[], origin: Frame[]): boolean {
  return !caller?.source && origin.some(({ name }) => name === top?.name);
}
