import { messageOf } from '../../../../protocol/errors.js';
import { isLineBreakpoint, type UserBreakpoint } from '../../context/configuration.js';
import type { Context } from '../../context/context.js';
import { parseHitCondition } from '../../context/hit-condition.js';
import type { Slot } from '../../debugger/plan.js';
import { fillLogMessage } from './log-message.js';
import type { Stop } from './stop.js';

/** Applies conditions, hit counts and trace points, in that order. We do this because not every debugger can. */
export class Hits {
  private readonly counts = new Map<number, number>();

  constructor(
    private readonly context: Context,
    private readonly pid: number,
  ) {}

  /** Prints the trace points that are due, and returns the ids of the breakpoints at which the target should stop. */
  async take(slots: Slot[], stop: Stop, file: string, line: number): Promise<number[]> {
    const stopping: number[] = [];
    // The debugger has tested the condition only if it was given the condition and this breakpoint caused the stop.
    const isTested = slots.length === 1 && !slots[0]!.isShared && stop.body.reason !== 'step';
    for (const user of new Set(slots.flatMap(({ users }) => users))) {
      if (!(isTested || (await this.meetsCondition(user, stop))) || !this.isDue(user)) continue;
      this.context.tally.note(user, 'fired');
      if (isLineBreakpoint(user) && user.logMessage) {
        const message = await fillLogMessage(user.logMessage, (expression) => stop.evaluate(expression));
        this.context.report({ event: 'trace', pid: this.pid, file, line, message });
      } else {
        stopping.push(user.id);
      }
    }
    return stopping;
  }

  /** A condition that cannot be evaluated counts as met, so that the user notices the mistake. */
  private async meetsCondition({ condition }: UserBreakpoint, stop: Stop): Promise<boolean> {
    if (!condition?.trim()) return true;
    try {
      return (await stop.evaluate(condition)).toLowerCase() !== 'false';
    } catch (error) {
      this.context.notice(
        'condition-failed',
        `The condition ${JSON.stringify(condition)} could not be tested: ${messageOf(error)}`,
      );
      return true;
    }
  }

  private isDue({ id, hitCondition }: UserBreakpoint): boolean {
    const hits = (this.counts.get(id) ?? 0) + 1;
    this.counts.set(id, hits);
    return parseHitCondition(hitCondition)!(hits);
  }
}
