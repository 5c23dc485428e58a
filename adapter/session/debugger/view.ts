import type { DebugProtocol } from '@vscode/debugprotocol';
import { isLineBreakpoint, type UserBreakpoint } from '../context/configuration.js';
import { parseHitCondition } from '../context/hit-condition.js';

/** Builds the DAP breakpoint that the client is shown, from the user's breakpoint and any report from the debugger. */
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
  // netcoredbg reports line 0 for a function breakpoint.
  const { source, line, endLine, ...rest } = bound;
  return { ...place, ...rest, id, ...(line && { line, endLine }) };
}

/**
 * Puts a breakpoint that the debugger has moved back on its requested line, because nvim-dap matches a response to its
 * breakpoints by line. An event reports the move afterwards.
 */
export function asRequested(breakpoint: UserBreakpoint, view: DebugProtocol.Breakpoint): DebugProtocol.Breakpoint {
  if (!isLineBreakpoint(breakpoint) || view.line === breakpoint.line) return view;
  return { ...view, line: breakpoint.line, endLine: undefined };
}
