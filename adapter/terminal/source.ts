import { readFileSync, statSync } from 'node:fs';
import { attempt } from '../../protocol/errors.js';
import { decodeSource } from '../symbols/source-text.js';

const mostBytes = 16 * 1024 * 1024;

/** Returns the lines of a source file, split as the compiler splits them, or undefined if the file cannot be read. */
export function sourceLines(file: string, text = readSource(file)): string[] | undefined {
  const lines = text?.split(/\r\n|[\r\n\u0085\u2028\u2029]/);
  return lines?.at(-1) === '' ? lines.slice(0, -1) : lines;
}

function readSource(file: string): string | undefined {
  // The path comes from the target's symbols, and may name a device or a pipe.
  const stats = attempt(() => statSync(file));
  const bytes = stats?.isFile() && stats.size <= mostBytes ? attempt(() => readFileSync(file)) : undefined;
  return bytes && decodeSource(bytes);
}
