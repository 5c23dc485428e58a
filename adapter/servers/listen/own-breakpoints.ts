import type { Answer, Request } from '../../../protocol/connection.js';
import { breakpointRequests, type BreakOptions } from '../../client/break-options.js';

interface Arguments {
  source?: { path?: string };
  breakpoints?: unknown[];
  filters?: unknown[];
  filterOptions?: unknown[];
}

/**
 * A breakpoint request replaces all breakpoints of its kind. This adds the command line's breakpoints to an editor's
 * request, so that they stay in force, and removes them from the answer again.
 */
export function withOwnBreakpoints(
  request: Request,
  breaks: BreakOptions,
  cwd: string,
): { merged: Request; forEditor(answer: Answer): Answer } {
  const theirs: Arguments = request.arguments ?? {};
  const ours = (breakpointRequests(breaks, cwd) as [string, Arguments][]).find(
    ([command, { source }]) => command === request.command && source?.path === theirs.source?.path,
  )?.[1];
  const list = ours?.filterOptions ? 'filterOptions' : ours?.filters ? 'filters' : 'breakpoints';
  const asked = theirs[list] ?? [];
  if (!ours?.[list]?.length || !Array.isArray(asked)) return { merged: request, forEditor: (answer) => answer };
  return {
    merged: { ...request, arguments: { ...theirs, [list]: [...new Set([...asked, ...ours[list]])] } },
    forEditor: (answer) =>
      answer.body?.breakpoints
        ? { ...answer, body: { breakpoints: answer.body.breakpoints.slice(0, asked.length) } }
        : answer,
  };
}
