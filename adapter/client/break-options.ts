import * as z from 'zod/mini';
import { attempt, ProxyError } from '../../protocol/errors.js';
import { sourcePath } from '../session/configuration-requests.js';
import { parseHitCondition } from '../session/context/hit-condition.js';

export interface Breakpoint {
  /** A path, or the end of one such as `Program.cs`. */
  file: string;
  line: number;
  /** Counts from 1. The column picks one of several statements on the line, such as the body of a lambda. */
  column?: number;
  condition?: string;
  /** `5`, `>5`, `>=5`, `<5`, `<=5` or `%5`. */
  hitCondition?: string;
  /**
   * Makes the breakpoint a trace point, which prints this message with each `{variable}` filled in and does not stop.
   */
  logMessage?: string;
}

/** Where to stop, for the terminal and the Node API. An editor sends its own breakpoint requests instead. */
export interface BreakOptions {
  breakpoints?: Breakpoint[];
  /** Method names, such as `Main` or `Shop.Cart.Add`. */
  functionBreakpoints?: string[];
  /** Stop wherever an exception is thrown. */
  breakOnThrow?: boolean;
  /** Stop where one of these types, or a type derived from it, is thrown. `!TYPE` excludes a type. */
  exceptions?: string[];
}

/** @internal The name of an exception's type, with or without a `!` before it. */
export const exceptionPattern = /^!?[\p{L}_][\p{L}\p{N}_.+`]*(<.*>)?$/u;

const position = z.int().check(z.positive());

const shapes: Record<keyof BreakOptions, [z.ZodMiniType, expected: string]> = {
  breakpoints: [
    z.array(z.object({ file: z.string().check(z.minLength(1)), line: position, column: z.optional(position) })),
    'an array such as [{ file: "Program.cs", line: 7 }]',
  ],
  functionBreakpoints: [z.array(z.string()), 'an array of method names'],
  breakOnThrow: [z.boolean(), 'true or false'],
  exceptions: [z.array(z.string().check(z.regex(exceptionPattern))), 'an array such as ["System.FormatException"]'],
};

export function checkBreakOptions(options: BreakOptions): BreakOptions {
  for (const [name, [schema, expected]] of Object.entries(shapes)) {
    const given = options[name as keyof BreakOptions];
    if (given === undefined || schema.safeParse(given).success) continue;
    throw new ProxyError('usage', `"${name}" must be ${expected}, but got ${JSON.stringify(given)}.`);
  }
  for (const { hitCondition } of options.breakpoints ?? []) {
    if (attempt(() => parseHitCondition(hitCondition))) continue;
    const message = `"hitCondition" must be a text such as "5", ">=5" or "%5", but got ${JSON.stringify(hitCondition)}.`;
    throw new ProxyError('usage', message);
  }
  return options;
}

export function breakpointRequests(options: BreakOptions, cwd: string): [command: string, args: unknown][] {
  const files = new Map<string, Omit<Breakpoint, 'file'>[]>();
  for (const { file, ...breakpoint } of options.breakpoints ?? []) {
    const path = sourcePath(file, cwd);
    files.set(path, [...(files.get(path) ?? []), breakpoint]);
  }
  return [
    ...[...files].map(([path, breakpoints]): [string, unknown] => [
      'setBreakpoints',
      { source: { path }, breakpoints },
    ]),
    ['setFunctionBreakpoints', { breakpoints: options.functionBreakpoints?.map((name) => ({ name })) ?? [] }],
    ['setExceptionBreakpoints', exceptionFilters(options)],
  ];
}

function exceptionFilters({ breakOnThrow, exceptions = [] }: BreakOptions): object {
  // `breakOnThrow` already covers every type, so only the exclusions matter then.
  const types = breakOnThrow ? exceptions.filter((type) => type.startsWith('!')) : exceptions;
  if (types.length === 0) return { filters: breakOnThrow ? ['all'] : [] };
  return { filters: [], filterOptions: [{ filterId: 'all', condition: types.join(', ') }] };
}
