import { attempt } from '../../protocol/errors.js';
import { methodRowOf } from './assembly.js';
import type { SourceLine } from './pdb.js';
import type { Symbols } from './symbols.js';

const callOpcode = 0x28;

/**
 * Finds the first line that a program runs. A function breakpoint on `Main` would miss it: top-level statements have no
 * such method, and with an async `Main` the entry point is a generated method, with no lines, that calls `Main`.
 */
export function entryLine(symbols: Symbols): SourceLine | undefined {
  return attempt(() => firstLineFrom(symbols.assembly.entryMethod, symbols, new Set()));
}

function firstLineFrom(method: number, symbols: Symbols, visited: Set<number>): SourceLine | undefined {
  if (visited.has(method)) return undefined;
  visited.add(method);
  const { assembly, pdb } = symbols;
  const [first] = pdb.pointsOf(pdb.moveNextOf(method) ?? method);
  if (first) return first;
  for (const callee of calleesIn(assembly.code(method))) {
    const line = attempt(() => firstLineFrom(callee, symbols, visited));
    if (line) return line;
  }
  return undefined;
}

/**
 * Scans for a call opcode followed by a method token, without decoding the IL. That is enough for generated stubs,
 * which are only a few loads and calls.
 */
function* calleesIn(code: Buffer): Generator<number> {
  for (let offset = 0; offset + 5 <= code.length; offset++) {
    const callee = code[offset] === callOpcode ? methodRowOf(code.readUInt32LE(offset + 1)) : 0;
    if (callee !== 0) yield callee;
  }
}
