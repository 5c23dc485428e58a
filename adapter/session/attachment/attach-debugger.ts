import { messageOf, ProxyError } from '../../../protocol/errors.js';
import { explainAttachError } from '../../debuggers/attach-errors.js';
import { endedFirst } from '../../targets/refusals.js';
import { describeTarget, type Target } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import { learnSymbols } from '../debugger/learn-symbols.js';
import { prepareDebugger, type PreparedDebugger } from '../debugger/prepare-debugger.js';
import { confirmAttach } from './confirm-attach.js';
import { debuggerForCode } from './substitute-debugger.js';

const mostAttempts = 3;

/**
 * Attaches a debugger to the target. Uses the prepared debugger if it suits the target, and otherwise starts another.
 * `beforeAttempt` is given each debugger just before it is tried, and may throw to give up.
 */
export async function attachDebugger<Result>(
  context: Context,
  target: Target,
  prepared: PreparedDebugger | undefined,
  beforeAttempt: (current: PreparedDebugger) => Result,
): Promise<Result> {
  const besideTarget = await context.machine.untilAttachable(target, context.debugger);
  let current = prepared && (await debuggerForCode(context, target, prepared));
  const spec = besideTarget(current?.connection.spec ?? context.debugger);
  for (let attempt = 1; ; attempt++) {
    if (attempt > 1 || current?.connection.spec !== spec) {
      void current?.connection.close();
      current = prepareDebugger(context, spec);
    }
    await learnSymbols(context, target, current);
    const result = beforeAttempt(current);
    const { connection, breakpoints } = current;
    try {
      await connection.attach(target.pid, () => breakpoints.beginAttach());
      await confirmAttach(context, target, connection);
      return result;
    } catch (error) {
      await context.machine.refresh?.();
      if (!context.machine.isAlive(target)) throw new ProxyError('attach-failed', endedFirst(target));
      if (error instanceof ProxyError && error.code === 'debugger-failed') throw error;
      const { reason, mayRetry } = explainAttachError(messageOf(error), spec);
      if (!mayRetry || attempt === mostAttempts) {
        throw new ProxyError('attach-failed', `Cannot attach to ${describeTarget(target)}: ${reason}`);
      }
    }
  }
}
