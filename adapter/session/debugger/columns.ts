// The positions within a line at which a program can stop, according to its symbols.
import type { DebugProtocol } from '@vscode/debugprotocol';
import * as z from 'zod/mini';
import type { SequencePoint } from '../../symbols/pdb.js';
import { check, type LineBreakpoint } from '../context/configuration.js';
import type { PreparedDebugger } from './prepare-debugger.js';

export type Range = DebugProtocol.BreakpointLocationsArguments;
type Position = [line: number, column: number];

const position = z.nullish(z.int());
const rangeSchema = z.object({
  source: z.object({}),
  line: z.int(),
  column: position,
  endLine: position,
  endColumn: position,
});

export function rangeIn(args: unknown): Range {
  check(rangeSchema, args, 'breakpointLocations needs a "source" and a "line".');
  return args as Range;
}

/** Answers `breakpointLocations`. Positions at which this debugger cannot stop are left out. */
export function locationsIn(range: Range, prepared: PreparedDebugger): DebugProtocol.BreakpointLocation[] {
  const from: Position = [range.line, range.column ?? 0];
  const to: Position = [range.endLine ?? range.line, range.endColumn ?? Infinity];
  const points = methodsIn(String(range.source.path), prepared).flat();
  points.sort((a, b) => compare(startOf(a), startOf(b)));
  const { ignoresColumns } = prepared.connection.spec;
  const isRepeat = (point: SequencePoint, before?: SequencePoint): boolean =>
    before?.line === point.line && (ignoresColumns === true || before.column === point.column);
  return points
    .filter((point, index) => !isRepeat(point, points[index - 1]))
    .filter((point) => compare(from, startOf(point)) <= 0 && compare(startOf(point), to) <= 0)
    .map(({ file, ...location }) => location);
}

/** The columns at which lambdas start on this line, inside a statement that starts on it too. */
export function lambdaColumnsOn(line: number, methods: SequencePoint[][]): number[] {
  const statements = methods.flat().filter((point) => point.line === line);
  const isNested = (inner: SequencePoint): boolean =>
    statements.some((outer) => outer.column < inner.column && compare(endOf(inner), endOf(outer)) <= 0);
  const starts = methods.map(([first]) => first!).filter((first) => first.line === line && isNested(first));
  return [...new Set(starts.map(({ column }) => column))].sort((a, b) => a - b);
}

/** Whether the breakpoint's column is past the first statement of its line, so that the line alone is not enough. */
export function needsColumn({ source, line, column }: LineBreakpoint, prepared: PreparedDebugger): boolean {
  if (!column) return false;
  const points = methodsIn(source.path, prepared).flat();
  return (
    new Set(points.filter((point) => point.line === line && point.column <= column).map((point) => point.column)).size >
    1
  );
}

export function methodsIn(localFile: string, { symbols, paths }: PreparedDebugger): SequencePoint[][] {
  return symbols.methodsIn(paths.toBuilt(localFile));
}

const startOf = ({ line, column }: SequencePoint): Position => [line, column];
const endOf = ({ endLine, endColumn }: SequencePoint): Position => [endLine, endColumn];
const compare = (a: Position, b: Position): number => a[0] - b[0] || a[1] - b[1];
