import { messageOf } from '../../../../protocol/errors.js';

/** Replaces each `{expression}` in a trace point's message with its value. `{{` and `}}` stand for braces. */
export async function fillLogMessage(
  message: string,
  evaluate: (expression: string) => Promise<string>,
): Promise<string> {
  let filled = '';
  for (const [piece, expression] of message.matchAll(/\{\{|\}\}|\{([^{}]+)\}|[^{}]+|[{}]/g)) {
    if (expression === undefined) filled += piece === '{{' || piece === '}}' ? piece[0] : piece;
    else filled += await evaluate(expression.trim()).catch((error: unknown) => `<${messageOf(error)}>`);
  }
  return filled;
}
