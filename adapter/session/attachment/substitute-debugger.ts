import path from 'node:path';
import type { Target } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import { needsColumn } from '../debugger/columns.js';
import { learnSymbols } from '../debugger/learn-symbols.js';
import { prepareDebugger, type PreparedDebugger } from '../debugger/prepare-debugger.js';

/** Returns the prepared debugger if it can stop in the code that the user wants, and otherwise its substitute. */
export async function debuggerForCode(
  context: Context,
  target: Target,
  prepared: PreparedDebugger,
): Promise<PreparedDebugger> {
  const { substitute } = prepared.connection.spec;
  const obstacle = substitute && (await obstacleFor(context, target, prepared));
  if (!obstacle) return prepared;

  const other = prepareDebugger(context, substitute);
  try {
    await other.connection.started;
  } catch {
    // The substitute needs a .NET runtime, which may be missing. The prepared debugger can still pause the target, and
    // the user is told why its breakpoints do not bind.
    void other.connection.close();
    return prepared;
  }
  void prepared.connection.close();
  context.notice('debugger-changed', `${obstacle}, so the built-in debugger is used.`);
  return other;
}

async function obstacleFor(context: Context, target: Target, prepared: PreparedDebugger): Promise<string | undefined> {
  const { name, ignoresColumns } = prepared.connection.spec;
  await learnSymbols(context, target, prepared);
  const assembly = optimizedAssemblyMeant(context, target, prepared);
  if (assembly) return `${path.basename(assembly)} is a Release build, in which ${name} binds no breakpoints`;
  const breakpoints = [...context.configuration.lines.values()].flat();
  const isColumnLost = ignoresColumns && breakpoints.some((each) => needsColumn(each, prepared));
  return isColumnLost ? `${name} ignores the column of a breakpoint` : undefined;
}

/**
 * Returns a Release assembly that the user wants to debug, if there is any. The assemblies with breakpoints count
 * rather than the program, because a test host is optimised but the tests that it loads are not.
 */
function optimizedAssemblyMeant(
  { configuration }: Context,
  { program, assembly }: Target,
  { symbols, paths }: PreparedDebugger,
): string | undefined {
  const meant = configuration.sources.flatMap((file) => symbols.assembliesWith(paths.toBuilt(file)));
  return (meant.length > 0 ? meant : [assembly?.file ?? program]).find((file) => symbols.isOptimized(file));
}
