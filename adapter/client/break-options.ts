import * as z from 'zod/mini';
import { ProxyError } from '../../protocol/errors.js';
import { sourcePath } from '../session/configuration-requests.js';

export interface Breakpoint {
  /** A path, or the end of one such as `Program.cs`. */
  file: string;
  line: number;
  condition?: string;
  /** `5`, `>5`, `>=5`, `<5`, `<=5` or `%5`. */
  hitCondition?: string;
  /** Makes it a trace point, which prints this with its `{variable}` holes filled in, and does not stop. */
  logMessage?: string;
}

/** Where to stop. An editor has its own ways of saying this. */
export interface BreakOptions {
  breakpoints?: Breakpoint[];
  /** Method names, such as `Main` or `Shop.Cart.Add`. */
  functionBreakpoints?: string[];
  /** Stop wherever an exception is thrown. */
  breakOnThrow?: boolean;
}

const shapes: Record<keyof BreakOptions, [z.ZodMiniType, expected: string]> = {
  breakpoints: [
    z.array(z.object({ file: z.string().check(z.minLength(1)), line: z.int().check(z.positive()) })),
    'an array such as [{ file: "Program.cs", line: 7 }]',
  ],
  functionBreakpoints: [z.array(z.string()), 'an array of method names'],
  breakOnThrow: [z.boolean(), 'true or false'],
};

export function checkBreakOptions(options: BreakOptions): BreakOptions {
  for (const [name, [schema, expected]] of Object.entries(shapes)) {
    const given = options[name as keyof BreakOptions];
    if (given === undefined || schema.safeParse(given).success) continue;
    throw new ProxyError('usage', `"${name}" must be ${expected}, but got ${JSON.stringify(given)}.`);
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
    ['setExceptionBreakpoints', { filters: options.breakOnThrow ? ['all'] : [] }],
  ];
}
