// The commands that change where the target stops.
import { ProxyError } from '../../../protocol/errors.js';
import { exceptionPattern } from '../../client/break-options.js';
import { parsePlace } from '../place.js';
import { paint } from '../screen.js';
import { oneLine } from '../text.js';
import { isException, type Entry } from './breakpoint-list.js';
import type { PromptContext } from './context.js';
import { showPlace } from './views.js';

export async function addOrListBreakpoints(context: PromptContext, argument: string): Promise<string[]> {
  const { breakpoints, peer } = context;
  if (argument === '') {
    const rows = [...breakpoints.entries].map(([number, entry]) => describe(number, entry));
    return rows.length > 0 ? rows : ['There are no breakpoints. Add one with "break LINE", FILE:LINE or METHOD.'];
  }
  const entry = parseEntry(argument, context);
  const [number, bound] = await breakpoints.add(entry, peer);
  const why = bound?.verified ? [] : [paint('yellow', oneLine(`It is not bound yet. ${bound?.message ?? ''}`))];
  return [describe(number, entry), ...why];
}

export async function addException({ breakpoints, peer }: PromptContext, exception: string): Promise<string[]> {
  if (!exceptionPattern.test(exception)) {
    throw new ProxyError(
      'usage',
      `"exception" takes one type, such as System.FormatException, but got "${exception}".`,
    );
  }
  const [number] = await breakpoints.add({ exception }, peer);
  return [describe(number, { exception })];
}

export async function deleteBreakpoints({ breakpoints, peer }: PromptContext, argument: string): Promise<string[]> {
  if (!/^(\d+|all)$/.test(argument)) {
    throw new ProxyError('usage', `"delete" takes a number that "break" lists, or "all", but got "${argument}".`);
  }
  const numbers = argument === 'all' ? [...breakpoints.entries.keys()] : [Number(argument)];
  for (const number of numbers) await breakpoints.delete(number, peer);
  return numbers.map((number) => `Deleted breakpoint ${number}.`);
}

function parseEntry(argument: string, { stack, focus }: PromptContext): Entry {
  const [, where = '', condition] = /^(.+?)(?:\s+if\s+(.+))?$/s.exec(argument) ?? [];
  const here = stack[focus]?.source?.path;
  const place = parsePlace(here && /^\d+(:\d+)?$/.test(where) ? `${here}:${where}` : where);
  if (place) return { ...place, condition };
  const isMethod = /^[\p{L}_][^\s:/\\]*$/u.test(where) && !/\.(cs|fs|vb)$/i.test(where);
  if (isMethod && !condition) return where;
  const forms = `${here ? 'LINE or ' : ''}FILE:LINE, with or without "if CONDITION", or METHOD`;
  throw new ProxyError('usage', `"break" takes ${forms}, but got "${argument}".`);
}

function describe(number: number, entry: Entry): string {
  if (typeof entry === 'string') return `Breakpoint ${number} in ${oneLine(entry)}`;
  if (isException(entry)) {
    const [, not, type] = /^(!?)(.*)/s.exec(oneLine(entry.exception))!;
    return `Breakpoint ${number} ${not ? `leaves out exceptions of type ${type}` : `where ${type} is thrown`}`;
  }
  const { file, line, column, condition, logMessage } = entry;
  const detail = condition ? ` if ${condition}` : logMessage ? ` prints ${logMessage}` : '';
  return `Breakpoint ${number} at ${showPlace(file, line, column)}${oneLine(detail)}`;
}
