import type { Breakpoint } from '../client/break-options.js';

/** Reads `FILE:LINE` or `FILE:LINE:COLUMN`. The file may have colons of its own. */
export function parsePlace(text: string): Breakpoint | undefined {
  const [, file, line, column] = /^(.+?):([1-9]\d{0,8})(?::([1-9]\d{0,8}))?$/s.exec(text) ?? [];
  return file ? { file, line: Number(line), ...(column && { column: Number(column) }) } : undefined;
}
