import path from 'node:path';
import type { Debugger } from '../../debuggers/debugger.js';
import { entryLine } from '../../symbols/entry-line.js';
import type { Target } from '../../targets/target.js';
import type { Link } from '../link.js';

/** Plans a hidden breakpoint on the target's first line. If there can be none, it gives the reason. */
export function planEntryBreakpoint(spec: Debugger, link: Link, { program }: Target): string | undefined {
  const symbols = link.symbols.of(program);
  if (typeof symbols === 'string') return symbols;
  if (spec.optimizedCodeAdvice && symbols.assembly.isOptimized) {
    return `${path.basename(program)} is a Release build, in which ${spec.name} binds no breakpoints. ${spec.optimizedCodeAdvice}`;
  }
  const line = entryLine(symbols);
  if (!line) return `The entry point of ${path.basename(program)} is generated code with no source lines`;
  link.breakpoints.hide('entry', [line]);
  return undefined;
}
