import path from 'node:path';
import { messageOf, ProxyError } from '../../../protocol/errors.js';
import { explainAttachError } from '../../debuggers/attach-errors.js';
import { isDefaultTemporaryFolder } from '../../debuggers/debugger-process.js';
import { isAlive } from '../../platform/index.js';
import { realPath } from '../../platform/real-path.js';
import { untilAttachable } from '../../targets/attachable.js';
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
  prepared: PreparedDebugger,
  beforeAttempt: (current: PreparedDebugger) => Result,
): Promise<Result> {
  const temporaryFolder = await untilAttachable(target);
  const first = await debuggerForCode(context, target, prepared);
  const { spec } = first.connection;
  // The two find each other through pipes in that folder.
  let needsAnother = temporaryFolder !== undefined && !isDefaultTemporaryFolder(temporaryFolder);
  for (let attempt = 1, current = first; ; attempt++, needsAnother = true) {
    if (needsAnother) {
      void current.connection.close();
      current = prepareDebugger(context, spec, temporaryFolder);
    }
    learnSymbols(context, target, current);
    const result = beforeAttempt(current);
    const { connection, breakpoints } = current;
    try {
      await connection.attach(target.pid, () => breakpoints.beginAttach());
      await confirmAttach(context, target, connection);
      return result;
    } catch (error) {
      if (!isAlive(target)) throw new ProxyError('attach-failed', endedFirst(target));
      if (error instanceof ProxyError && error.code === 'debugger-failed') throw error;
      const { reason, mayRetry } = explainAttachError(messageOf(error), spec.failureAdvice);
      if (!mayRetry || attempt === mostAttempts) {
        throw new ProxyError('attach-failed', `Cannot attach to ${describeTarget(target)}: ${reason}`);
      }
    }
  }
}

function learnSymbols(
  { configuration }: Context,
  { pid, program, assembly }: Target,
  { symbols }: PreparedDebugger,
): void {
  const { breakInFiles, lines } = configuration;
  symbols.beginFor(pid);
  symbols.add(program);
  if (assembly?.file) symbols.add(assembly.file);
  const mayBeRenamed = (file: string): boolean => !path.isAbsolute(file) || realPath(file) !== file;
  const needsLinesEarly = breakInFiles.size > 0 || [...lines.keys()].some(mayBeRenamed);
  if (needsLinesEarly) symbols.addNeighboursOf(program);
}
