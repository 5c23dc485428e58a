import { ProxyError } from '../../../protocol/errors.js';
import type { ClaimedTarget } from '../../holds/claimed-target.js';
import { isAlive } from '../../platform/index.js';
import { unlessAborted } from '../../support/deadline.js';
import type { Target } from '../../targets/target.js';
import { breaksInAssembly } from './break-on-attach.js';
import type { Parts } from './job-parts.js';

/**
 * Debugs every process that runs or loads a wanted assembly, and the startup program if there is one.
 * This session takes one itself, with the debugger that it has ready; those that come meanwhile get child sessions.
 */
export class SideBySide {
  private inOwn: { target: Target; ended: Promise<void> } | undefined;
  /** The end of the startup program's first run, once that has begun. */
  private firstRun: Promise<void> | undefined;

  constructor(private readonly parts: Parts) {}

  async run(first: ClaimedTarget): Promise<void> {
    const { wait, children, command, ending } = this.parts;
    for (let claimed: ClaimedTarget | undefined = first; claimed; claimed = await wait.next()) await this.take(claimed);
    await unlessAborted(ending.signal, Promise.resolve(this.firstRun));
    // A host that outlives the command, such as a build server, is let go. One that has ended is reported first.
    if (this.inOwn && !isAlive(this.inOwn.target)) await this.inOwn.ended;
    if (command.hasStarted) await unlessAborted(ending.signal, children.recall());
  }

  private async take(claimed: ClaimedTarget): Promise<void> {
    const { context, wait, children, command } = this.parts;
    const isFirstRun = !claimed.target.assembly && !this.firstRun;
    const breaks = this.breaksIn(claimed.target, isFirstRun);
    let ended: Promise<void>;
    if (context.requests.initialize.supportsStartDebuggingRequest && !this.hasRoomFor(claimed.target)) {
      ended = children.start(claimed, breaks ? 'always' : 'never');
    } else {
      await this.inOwn?.ended;
      ended = this.debugInOwn(claimed, breaks, isFirstRun && !context.settings.reattach);
      this.inOwn = { target: claimed.target, ended };
    }
    if (!isFirstRun) return;
    this.firstRun = ended;
    if (!command.hasStarted && !context.settings.reattach) void ended.then(() => wait.finish());
  }

  /** Editors show this session first, so it is kept for the startup program until that has come. */
  private hasRoomFor({ assembly }: Target): boolean {
    const isKept = assembly && this.parts.wait.wantsProgram && !this.firstRun;
    return !isKept && !(this.inOwn && isAlive(this.inOwn.target) && this.parts.own.attachment);
  }

  private breaksIn({ assembly }: Target, isFirstRun: boolean): boolean {
    const { context } = this.parts;
    const { breakOnAttach } = context.settings;
    return assembly
      ? breaksInAssembly(context)
      : breakOnAttach === 'always' || (breakOnAttach === 'first' && isFirstRun);
  }

  /** It never rejects. A process that cannot be attached to is no reason to miss the others, unless it `isVital`. */
  private async debugInOwn(claimed: ClaimedTarget, breaks: boolean, isVital: boolean): Promise<void> {
    const { context, own, ending } = this.parts;
    try {
      if (ending.signal.aborted) return claimed.close();
      await own.attach(claimed, breaks);
      await own.untilEnded(claimed.target);
    } catch (error) {
      if (isVital || !(error instanceof ProxyError && error.code === 'attach-failed')) return ending.abort(error);
      context.notice('attach-failed', error.message);
    }
    await own.detach();
  }
}
