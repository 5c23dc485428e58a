// What the prompt shows. All text from the target is escaped here, before any colour is added.
import path from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Inspection } from '../../client/inspect.js';
import type { StackFrame } from '../../client/inspect-stack.js';
import { paint } from '../screen.js';
import { sourceLines } from '../source.js';
import { oneLine } from '../text.js';

const mostVariables = 100;
const mostCharacters = 500;

export function showStop({ stop, stack, focus }: Inspection): string[] {
  const frame = stack[focus];
  const { exception } = stop;
  return [
    `${paint('bold', `Stopped (${oneLine(stop.reason)})`)}${frame ? ` in ${showFrame(frame)}` : ''}`,
    ...(exception ? [paint('red', oneLine(`${exception.type}: ${exception.message}`))] : []),
    ...(focus > 0 ? [paint('dim', `inside ${oneLine(stack[0]!.name)}`)] : []),
    ...showSource(frame),
    ...showReturnValues(stop.locals),
  ];
}

/** After a step, debuggers list the result of each call among the locals, as "Cart.Total returned". */
function showReturnValues(locals: Record<string, string>): string[] {
  const results = Object.entries(locals).filter(([name]) => name.endsWith(' returned'));
  return results.map(([name, value]) => oneLine(`${name} ${value}`.slice(0, mostCharacters)));
}

export function showFrame({ name, source, line }: StackFrame): string {
  return source?.path ? `${oneLine(name)} at ${showPlace(source.path, line)}` : paint('dim', oneLine(name));
}

export function showPlace(file: string, line: number, column?: number): string {
  const relative = path.isAbsolute(file) ? path.relative('.', file) : file;
  return paint('cyan', oneLine(`${relative.startsWith('..') ? file : relative}:${line}${column ? `:${column}` : ''}`));
}

export function showSource(frame: StackFrame | undefined, around = 3): string[] {
  const file = frame?.source?.path;
  if (!file) return [paint('dim', 'There is no source here. "backtrace" and "threads" show where else to look.')];
  const lines = sourceLines(file, frame.sourceText);
  if (!lines) return [paint('dim', 'That file cannot be read. If it was built elsewhere, use --source-map.')];
  if (frame.line > lines.length) return [paint('dim', 'That file has no such line. It has changed since the build.')];

  const first = Math.max(1, frame.line - around);
  const last = Math.min(lines.length, frame.line + around);
  return lines.slice(first - 1, last).map((text, index) => {
    const number = String(first + index).padStart(String(last).length);
    const code = clip(oneLine(text.replaceAll('\t', '    ')));
    if (first + index !== frame.line) return `${paint('dim', `  ${number} |`)} ${code}`;
    return `${paint('green', `> ${number} |`)} ${paint('bold', code)}`;
  });
}

export function showVariables(variables: Pick<DebugProtocol.Variable, 'name' | 'value'>[], indent = ''): string[] {
  const rest = variables.length - mostVariables;
  return [
    ...variables
      .slice(0, mostVariables)
      .map(({ name, value }) => `${indent}${paint('cyan', oneLine(name))}${value && ` = ${clip(oneLine(value))}`}`),
    ...(rest > 0 ? [paint('dim', `${indent}… and ${rest} more`)] : []),
  ];
}

/** One row of a list in which one entry is the current one. */
export function showChoice(isCurrent: boolean, key: string, text: string): string {
  return `${isCurrent ? paint('green', '>') : ' '} ${key}  ${text}`;
}

function clip(text: string): string {
  return text.length > mostCharacters ? `${text.slice(0, mostCharacters)}…` : text;
}
