import { ExitedEvent } from '@vscode/debugadapter';
import type { ClaimedTarget } from '../../holds/claimed-target.js';
import { unlessAborted } from '../../support/deadline.js';
import type { Target } from '../../targets/target.js';
import { Attachment } from '../attachment/attachment.js';
import { planEntryBreakpoint } from '../attachment/stops/entry-breakpoint.js';
import type { Context } from '../context/context.js';
import type { Breakpoints } from '../debugger/breakpoints.js';
import { prepareDebugger, type PreparedDebugger } from '../debugger/prepare-debugger.js';
import type { Command } from './command.js';

/** The targets that a session debugs itself, one after another. Each debugger is started in advance where possible. */
export class OwnTargets {
  attachment: Attachment | undefined;
  /** The debugger for the next target. */
  private spare: PreparedDebugger | undefined;

  constructor(
    private readonly context: Context,
    private readonly command: Command,
    private readonly ending: AbortController,
  ) {}

  /** The breakpoints of the debugger that should get the client's changes: the attached debugger, or else the spare. */
  get breakpoints(): Breakpoints | undefined {
    return this.ending.signal.aborted ? undefined : (this.attachment ?? this.spare)?.breakpoints;
  }

  get isBusy(): boolean {
    return this.attachment !== undefined && this.context.machine.isAlive(this.attachment.claimed.target);
  }

  prepare(): void {
    if (!this.context.machine.startsDebuggerAhead) return;
    const spare = (this.spare = prepareDebugger(this.context, this.context.debugger));
    const { connection } = spare;
    // A failure ends the job only while this debugger is the spare. After that, the `Attachment` explains failures.
    connection.started
      .then(() => connection.lost)
      .catch((error: unknown) => spare === this.spare && this.ending.abort(error));
  }

  /**
   * Sets the entry breakpoint while the target's runtime is still starting, so that the target is held for less time.
   */
  async presetEntryBreakpoint(target: Target): Promise<void> {
    const { spare } = this;
    await spare?.symbols.beginFor(target);
    if (!spare || spare !== this.spare) return;
    planEntryBreakpoint(spare, target);
    await spare.breakpoints.sync();
  }

  /** Takes the spare debugger before the first `await`. Resolves when the target is running under that debugger. */
  async attach(claimed: ClaimedTarget, breaks: boolean): Promise<void> {
    if (!this.spare) this.prepare();
    this.attachment = new Attachment(this.context, this.spare, claimed, breaks);
    this.spare = undefined;
    await unlessAborted(this.ending.signal, this.attachment.attached);
  }

  async untilEnded(target: Target): Promise<void> {
    const [{ client, report }, { pid }] = [this.context, target];
    await unlessAborted(this.ending.signal, this.attachment!.ended);
    const exitCode = await this.command.statusIfItIs(target);
    this.attachment!.withdraw();
    report({ event: 'exited', pid, exitCode });
    if (exitCode !== undefined) client.emit(new ExitedEvent(exitCode));
  }

  async detach(): Promise<void> {
    await this.attachment?.detach();
    this.attachment = undefined;
  }

  async close(): Promise<void> {
    await Promise.all([this.spare?.connection.close(), this.detach()]);
  }
}
