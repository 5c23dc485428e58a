import path from 'node:path';
import type { LineBreakpoint } from '../context/configuration.js';
import type { Context } from '../context/context.js';
import { lambdaColumnsOn, methodsIn, needsColumn } from '../debugger/columns.js';
import type { PreparedDebugger } from '../debugger/prepare-debugger.js';

/** Tells the user when a breakpoint will stop in a different part of its line than they may expect. */
export class ColumnAdvice {
  private readonly checked = new WeakSet<LineBreakpoint[]>();

  constructor(
    private readonly context: Context,
    private readonly prepared: PreparedDebugger,
  ) {}

  /** Call this when there are new breakpoints or new symbols. */
  update(): void {
    for (const [file, breakpoints] of this.context.configuration.lines) {
      const methods = this.checked.has(breakpoints) ? [] : methodsIn(file, this.prepared);
      if (methods.length === 0) continue;
      this.checked.add(breakpoints);
      for (const breakpoint of breakpoints) {
        const hasColumn = breakpoints.some(({ line, column }) => line === breakpoint.line && column);
        if (hasColumn) this.warnIfColumnIsIgnored(breakpoint);
        else this.tellOfLambdas(breakpoint, lambdaColumnsOn(breakpoint.line, methods));
      }
    }
  }

  private tellOfLambdas({ source, line }: LineBreakpoint, columns: number[]): void {
    if (columns.length === 0) return;
    const place = `${path.win32.basename(source.path)}:${line}`;
    const [lambdas, one] =
      columns.length === 1 ? ['a lambda', 'the lambda'] : [`${columns.length} lambdas`, 'a lambda'];
    const places = columns.map((column) => `${place}:${column}`).join(' or ');
    const { ignoresColumns } = this.prepared.connection.spec;
    const how = ignoresColumns ? ', with "debugger" set to "builtin"' : '';
    const message = `The line of the breakpoint at ${place} also starts ${lambdas}, in which that breakpoint does not stop. To stop in ${one}, set a breakpoint at ${places} (an inline breakpoint in an editor)${how}.`;
    this.context.noticeOnce('lambda-on-line', message, source.path);
  }

  private warnIfColumnIsIgnored(breakpoint: LineBreakpoint): void {
    const [{ name, ignoresColumns }, { source, line, column }] = [this.prepared.connection.spec, breakpoint];
    if (!ignoresColumns || !needsColumn(breakpoint, this.prepared)) return;
    const message = `${name} ignores columns, so the breakpoint at ${path.win32.basename(source.path)}:${line}:${column} stops at the start of its line. Set "debugger" to "builtin" to stop at the column.`;
    this.context.noticeOnce('column-ignored', message, source.path);
  }
}
