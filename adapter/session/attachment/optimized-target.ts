import path from 'node:path';
import type { Target } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import { prepareDebugger, type PreparedDebugger } from '../debugger/prepare-debugger.js';

/** Gives a debugger that can stop in the code that is meant: the prepared one, or else the one that stands in for it. */
export async function debuggerForCode(
  context: Context,
  target: Target,
  prepared: PreparedDebugger,
): Promise<PreparedDebugger> {
  const { name, forOptimizedCode } = prepared.connection.spec;
  const assembly = forOptimizedCode && (await optimizedAssemblyMeant(context, target, prepared));
  if (!assembly) return prepared;

  const other = prepareDebugger(context, forOptimizedCode);
  try {
    await other.connection.started;
  } catch {
    // It needs a runtime that may be missing. The prepared one can still pause, and says why it binds nothing.
    void other.connection.close();
    return prepared;
  }
  void prepared.connection.close();
  context.notice(
    'debugger-changed',
    `${path.basename(assembly)} is a Release build, in which ${name} binds no breakpoints, so the built-in debugger is used.`,
  );
  return other;
}

/** The breakpoints say what is meant: a test host is optimised, but the tests that it loads are not. */
async function optimizedAssemblyMeant(
  { configuration }: Context,
  target: Target,
  { symbols, paths }: PreparedDebugger,
): Promise<string | undefined> {
  const files = [...configuration.lines.keys(), ...configuration.breakInFiles];
  const holders = (): string[] => files.flatMap((file) => symbols.assembliesWith(paths.toBuilt(file)));
  await symbols.beginFor(target);
  if (holders().length < files.length) await symbols.addNeighboursOf(target.program);
  const meant = holders();
  return (meant.length > 0 ? meant : [target.assembly?.file ?? target.program]).find((file) =>
    symbols.isOptimized(file),
  );
}
