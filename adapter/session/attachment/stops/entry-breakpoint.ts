import path from 'node:path';
import { entryLine } from '../../../symbols/entry-line.js';
import type { SourceLine } from '../../../symbols/pdb.js';
import type { Target } from '../../../targets/target.js';
import type { PreparedDebugger } from '../../debugger/prepare-debugger.js';

/** Plans a hidden breakpoint on the target's first line. If that is impossible, returns the reason. */
export function planEntryBreakpoint(prepared: PreparedDebugger, target: Target): string | undefined {
  const program = target.assembly ? target.assembly.file : target.program;
  if (!program)
    return `${target.assembly!.name} was loaded from memory, and its file was not found. Give its path as "assembly"`;
  const { spec } = prepared.connection;
  const symbols = prepared.symbols.of(program);
  if (typeof symbols === 'string') return symbols;
  if (spec.optimizedCodeAdvice && symbols.assembly.isOptimized) {
    return `${path.basename(program)} is a Release build, in which ${spec.name} binds no breakpoints. ${spec.optimizedCodeAdvice}`;
  }
  // Any method of a library may be the first to run, so a library gets a breakpoint at the start of every method.
  const isRun = program === target.program && symbols.assembly.entryMethod !== 0;
  const lines = isRun ? [entryLine(symbols) ?? []].flat() : methodStartsOf(prepared, symbols.pdb.documents);
  if (lines.length === 0) return `The entry point of ${path.basename(program)} is generated code with no source lines`;
  prepared.breakpoints.hide('entry', lines);
  return undefined;
}

function methodStartsOf({ symbols }: PreparedDebugger, files: string[]): SourceLine[] {
  return files.flatMap((file) => symbols.methodStarts(file).map((line) => ({ file, line })));
}
