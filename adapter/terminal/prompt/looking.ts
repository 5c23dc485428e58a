// The commands that look at a stopped target.
import { existsSync } from 'node:fs';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { ProxyError } from '../../../protocol/errors.js';
import { framesPerPage, mayHaveMore, stackPage } from '../../client/inspect-stack.js';
import { focusOf, localsOf } from '../../client/inspect.js';
import { stackOf } from '../../session/attachment/stops/stop.js';
import { foldFrames } from '../fold-frames.js';
import { paint } from '../screen.js';
import { oneLine } from '../text.js';
import type { PromptContext } from './context.js';
import { showChoice, showFrame, showSource, showVariables } from './views.js';

export async function backtrace(context: PromptContext, argument = ''): Promise<string[]> {
  if (!['', 'all', 'more'].includes(argument)) {
    throw new ProxyError('usage', `"backtrace" takes "all", "more" or nothing, but got "${argument}".`);
  }
  const { peer, threadId, stack, focus } = context;
  if (argument === 'more' && mayHaveMore(stack))
    stack.push(...(await stackPage(peer.connection, threadId, stack.length)));
  if (stack.length === 0) return ['This thread is running no managed code.'];
  const width = String(stack.length - 1).length + 1;
  const isShown = ({ source }: DebugProtocol.StackFrame): boolean =>
    argument === 'all' || Boolean(source?.sourceReference) || existsSync(source?.path ?? '');
  const rows = foldFrames(stack, isShown, focus, argument === 'all' ? undefined : showFrame).map((row) =>
    'folded' in row
      ? showChoice(false, ' '.repeat(width), paint('dim', `${row.folded} ("backtrace all" lists them)`))
      : showChoice(row.index === focus, `#${row.index}`.padStart(width), showFrame(row.frame)),
  );
  return mayHaveMore(stack) ? [...rows, paint('dim', `"backtrace more" reads ${framesPerPage} more frames.`)] : rows;
}

export async function frame(context: PromptContext, argument: string): Promise<string[]> {
  if (context.stack.length === 0) return backtrace(context);
  const index = argument === '' ? context.focus : Number(/^#?(\d+)$/.exec(argument)?.[1]);
  const chosen = context.stack[index];
  if (!chosen) {
    throw new ProxyError(
      'usage',
      `"frame" takes a number from 0 to ${context.stack.length - 1}, but got "${argument}".`,
    );
  }
  context.focus = index;
  return [`#${index}  ${showFrame(chosen)}`, ...showSource(chosen)];
}

export function list({ stack, focus }: PromptContext): string[] {
  return showSource(stack[focus], 10);
}

export async function locals({ peer, stack, focus }: PromptContext): Promise<string[]> {
  const variables = stack[focus] ? await localsOf(peer.connection, stack[focus].id) : [];
  return variables.length > 0 ? showVariables(variables) : ['There are no locals here.'];
}

export async function evaluate(
  { peer: { connection }, stack, focus }: PromptContext,
  expression: string,
): Promise<string[]> {
  if (expression === '') throw new ProxyError('usage', '"print" needs an expression, as in "print args[0]".');
  const args = { expression, frameId: stack[focus]?.id, context: 'watch' };
  const { result, variablesReference } = await connection.request<DebugProtocol.EvaluateResponse>('evaluate', args);
  const members = variablesReference
    ? (await connection.request<DebugProtocol.VariablesResponse>('variables', { variablesReference })).variables
    : [];
  return [oneLine(result), ...showVariables(members, '  ')];
}

export async function assign({ peer, stack, focus }: PromptContext, assignment: string): Promise<string[]> {
  const [, expression, value] = /^(.+?)\s*(?<![=!<>+*/%&|^?-])=(?![=>])\s*(.+)$/s.exec(assignment) ?? [];
  if (!value) throw new ProxyError('usage', '"set" needs a variable and its new value, as in "set count = 3".');
  const args = { expression, value, frameId: stack[focus]?.id };
  return [oneLine((await peer.connection.request<DebugProtocol.SetExpressionResponse>('setExpression', args)).value)];
}

export async function threads(context: PromptContext, argument: string): Promise<string[]> {
  const { connection } = context.peer;
  const all = (await connection.request<DebugProtocol.ThreadsResponse>('threads')).threads;
  if (argument === '') {
    const rows = all.map(async ({ id, name }) => {
      const stack = await stackOf(connection, id, { levels: framesPerPage });
      const where = stack[focusOf(stack)];
      return showChoice(id === context.threadId, String(id), `${oneLine(name)}${where ? `: ${showFrame(where)}` : ''}`);
    });
    return Promise.all(rows);
  }
  const chosen = all.find(({ id }) => String(id) === argument);
  if (!chosen) throw new ProxyError('usage', `There is no thread "${argument}". "threads" lists their ids.`);
  const stack = await stackPage(connection, chosen.id);
  return frame(Object.assign(context, { threadId: chosen.id, stack, focus: focusOf(stack) }), '');
}
