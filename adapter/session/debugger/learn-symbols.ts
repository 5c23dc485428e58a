import path from 'node:path';
import type { Target } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import type { PreparedDebugger } from './prepare-debugger.js';

/**
 * Reads the symbols that the breakpoints need while the target is still held. A file may have another path in a
 * library's symbols, and once the library has loaded, its code may run before a breakpoint can be set under that path.
 */
export async function learnSymbols(
  { configuration }: Context,
  target: Target,
  { symbols, paths }: PreparedDebugger,
): Promise<void> {
  await symbols.beginFor(target);
  // A partial path, such as `Program.cs`, may match a file in each of several assemblies, so it is never settled.
  const isSettled = (file: string): boolean =>
    path.win32.isAbsolute(file) && symbols.assembliesWith(paths.toBuilt(file)).length > 0;
  for (const assembly of [target.assembly?.file, target.program]) {
    if (assembly && !configuration.sources.every(isSettled)) await symbols.addNeighboursOf(assembly);
  }
}
