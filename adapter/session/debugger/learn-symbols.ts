import path from 'node:path';
import type { Target } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import type { PreparedDebugger } from './prepare-debugger.js';

/**
 * Reads the symbols that the breakpoints need while the target is held. A file may go by another path in a library's
 * symbols, and once that library has loaded, its code may run before a breakpoint can be set under that path.
 */
export async function learnSymbols(
  { configuration }: Context,
  target: Target,
  { symbols, paths }: PreparedDebugger,
): Promise<void> {
  await symbols.beginFor(target);
  // The end of a path may stand for a file in each of several assemblies.
  const isSettled = (file: string): boolean =>
    path.win32.isAbsolute(file) && symbols.assembliesWith(paths.toBuilt(file)).length > 0;
  for (const assembly of [target.assembly?.file, target.program]) {
    if (assembly && !configuration.sources.every(isSettled)) await symbols.addNeighboursOf(assembly);
  }
}
