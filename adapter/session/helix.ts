import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Message } from '../../protocol/framing.js';

export const helixClientId = 'hx';

/** Helix treats these responses as failures if they have a body, and then believes that the target is still stopped. */
const answeredWithoutBody = ['next', 'stepIn', 'stepOut', 'terminate'];
/** Helix treats these responses as failures if they have no body. */
const answeredWithBody = ['continue', 'setExceptionBreakpoints'];

/** Returns the message in a form that Helix handles correctly, or undefined if the message must be dropped. */
export function forHelix(message: Message): Message | undefined {
  const { type, command = '', event, success, body } = message as Partial<DebugProtocol.Response & DebugProtocol.Event>;
  // Helix makes the thread of any `thread` event its current thread, and shows a stop only when it has no current
  // thread. It asks for the threads at each stop anyway. A `continued` event makes it forget a thread that has exited.
  if (event === 'thread') {
    const gone = { threadId: body?.threadId, allThreadsContinued: false };
    return body?.reason === 'exited' ? { ...message, event: 'continued', body: gone } : undefined;
  }
  if (type !== 'response' || !success) return message;
  // Without this capability, Helix ends a session without telling us. We treat `terminate` as a request to detach.
  if (command === 'initialize') return { ...message, body: { ...body, supportsTerminateRequest: true } };
  if (answeredWithoutBody.includes(command)) return { ...message, body: undefined };
  return answeredWithBody.includes(command) ? { ...message, body: body ?? {} } : message;
}
