import path from 'node:path';
import { messageOf, ProxyError } from '../../../protocol/errors.js';
import { explainAttachError } from '../../debuggers/attach-errors.js';
import { realPath } from '../../platform/real-path.js';
import { endedFirst } from '../../targets/refusals.js';
import { describeTarget, type Target } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import { prepareDebugger, type PreparedDebugger } from '../debugger/prepare-debugger.js';
import { confirmAttach } from './confirm-attach.js';
import { debuggerForCode } from './optimized-target.js';

const mostAttempts = 3;

/**
 * Gets a debugger into the target: the prepared one if it will do, and else another.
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
      if (!context.machine.isAlive(target)) throw new ProxyError('attach-failed', endedFirst(target));
      if (error instanceof ProxyError && error.code === 'debugger-failed') throw error;
      const { reason, mayRetry } = explainAttachError(messageOf(error), spec);
      if (!mayRetry || attempt === mostAttempts) {
        throw new ProxyError('attach-failed', `Cannot attach to ${describeTarget(target)}: ${reason}`);
      }
    }
  }
}

async function learnSymbols({ configuration }: Context, target: Target, { symbols }: PreparedDebugger): Promise<void> {
  const { breakInFiles, lines } = configuration;
  await symbols.beginFor(target);
  const mayBeRenamed = (file: string): boolean => !path.isAbsolute(file) || realPath(file) !== file;
  const needsLinesEarly = breakInFiles.size > 0 || [...lines.keys()].some(mayBeRenamed);
  if (needsLinesEarly) await symbols.addNeighboursOf(target.program);
}
