import type { DebugProtocol } from '@vscode/debugprotocol';
import { isLineBreakpoint, type UserBreakpoint } from '../context/configuration.js';
import { parseHitCondition } from '../context/hit-condition.js';

/** How the client is shown one of its breakpoints, given what the debugger has said of it, if anything. */
export function viewOf(breakpoint: UserBreakpoint, bound?: DebugProtocol.Breakpoint): DebugProtocol.Breakpoint {
  const { id, hitCondition } = breakpoint;
  const place = isLineBreakpoint(breakpoint) && {
    source: breakpoint.source,
    line: breakpoint.line,
    column: breakpoint.column,
  };
  if (!parseHitCondition(hitCondition)) {
    const message = `The hit condition ${JSON.stringify(hitCondition)} is not understood. Write it as 5, >5, >=5, <5, <=5 or %5.`;
    return { id, ...place, verified: false, reason: 'failed', message };
  }
  if (!bound?.verified) {
    const message = bound?.message ?? 'Waiting for the program to load this code.';
    return { id, ...place, verified: false, reason: bound?.reason ?? 'pending', message };
  }
  // Of a function, netcoredbg gives line 0.
  const { source, line, endLine, ...rest } = bound;
  return { ...place, ...rest, id, ...(line && { line, endLine }) };
}

/** nvim-dap pairs a response with its breakpoints by line, so a move is told by an event afterwards. */
export function asRequested(breakpoint: UserBreakpoint, view: DebugProtocol.Breakpoint): DebugProtocol.Breakpoint {
  if (!isLineBreakpoint(breakpoint) || view.line === breakpoint.line) return view;
  return { ...view, line: breakpoint.line, endLine: undefined };
}
