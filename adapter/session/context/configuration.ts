import type { DebugProtocol } from '@vscode/debugprotocol';
import * as z from 'zod/mini';
import { ProxyError } from '../../../protocol/errors.js';
import { ExceptionFilters } from './exception-filters.js';

type WithId<T> = T & { id: number };
export type LineBreakpoint = WithId<DebugProtocol.SourceBreakpoint> & {
  source: DebugProtocol.Source & { path: string };
};
export type FunctionBreakpoint = WithId<DebugProtocol.FunctionBreakpoint>;
export type UserBreakpoint = LineBreakpoint | FunctionBreakpoint;

const text = z.nullish(z.string());
const conditions = { condition: text, hitCondition: text, logMessage: text };
const lineArguments = z.object({
  source: z.object({ path: z.string() }),
  breakpoints: z.nullish(z.array(z.object({ line: z.int(), column: z.nullish(z.int()), ...conditions }))),
  lines: z.nullish(z.array(z.int())),
});
const functionArguments = z.object({ breakpoints: z.array(z.object({ name: z.string(), ...conditions })) });
const exceptionArguments = z.object({
  filters: z.nullish(z.array(z.string())),
  filterOptions: z.nullish(z.array(z.object({ filterId: z.string(), condition: text }))),
});

/** The breakpoints that the client has asked for, under ids that we assign. They outlive any one debugger. */
export class Configuration {
  readonly lines = new Map<string, LineBreakpoint[]>();
  functions: FunctionBreakpoint[] = [];
  exceptions: ExceptionFilters | undefined;
  /** The files in which the target stops at the start of every method. */
  readonly breakInFiles = new Set<string>();
  private nextId = 1;

  /** The source files that have a breakpoint of any kind. */
  get sources(): string[] {
    return [...this.lines.keys(), ...this.breakInFiles];
  }

  /**
   * Gives a child session its own range of breakpoint ids, since some clients keep one table for all their sessions.
   */
  startIdsAt(id: number): void {
    this.nextId = Math.max(this.nextId, id);
  }

  setLines(args: DebugProtocol.SetBreakpointsArguments): LineBreakpoint[] {
    check(
      lineArguments,
      args,
      'setBreakpoints needs a "source" with a "path", and "breakpoints" that each have a "line".',
    );
    const source = args.source as LineBreakpoint['source'];
    const wanted: DebugProtocol.SourceBreakpoint[] = args.breakpoints ?? args.lines?.map((line) => ({ line })) ?? [];
    const breakpoints = this.withIds(
      wanted.map((breakpoint) => ({ ...breakpoint, column: breakpoint.column ?? undefined, source })),
      this.lines.get(source.path) ?? [],
      ({ line, column }) => `${line}:${column}`,
    );
    if (breakpoints.length > 0) this.lines.set(source.path, breakpoints);
    else this.lines.delete(source.path);
    return breakpoints;
  }

  setFunctions(args: DebugProtocol.SetFunctionBreakpointsArguments): FunctionBreakpoint[] {
    check(functionArguments, args, 'setFunctionBreakpoints needs "breakpoints" that each have a "name".');
    this.functions = this.withIds(args.breakpoints, this.functions, (breakpoint) => breakpoint.name);
    return this.functions;
  }

  setExceptions(args: DebugProtocol.SetExceptionBreakpointsArguments): undefined {
    const message =
      'setExceptionBreakpoints needs "filters" that are names, and "filterOptions" that each have a "filterId".';
    check(exceptionArguments, args, message);
    this.exceptions = new ExceptionFilters(args);
  }

  /** Assigns ids. A breakpoint whose position is unchanged keeps its id, and therefore its hit count. */
  private withIds<T>(wanted: T[], earlier: WithId<T>[], placeOf: (breakpoint: T) => unknown): WithId<T>[] {
    const unclaimed = [...earlier];
    return wanted.map((breakpoint) => {
      const index = unclaimed.findIndex((candidate) => placeOf(candidate) === placeOf(breakpoint));
      return { ...breakpoint, id: index < 0 ? this.nextId++ : unclaimed.splice(index, 1)[0]!.id };
    });
  }
}

export function isLineBreakpoint(breakpoint: UserBreakpoint): breakpoint is LineBreakpoint {
  return 'source' in breakpoint;
}

export function check(schema: z.ZodMiniType, args: unknown, message: string): void {
  if (!schema.safeParse(args).success) throw new ProxyError('usage', message);
}
