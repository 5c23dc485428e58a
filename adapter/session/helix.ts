import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Message } from '../../protocol/framing.js';

export const helixClientId = 'hx';

/** Helix takes these answers for failures if they have a body, and then believes that the target still stands. */
const answeredWithoutBody = ['next', 'stepIn', 'stepOut', 'terminate'];
/** It takes these for failures if they have none. */
const answeredWithBody = ['continue', 'setExceptionBreakpoints'];

/** Gives the message in a form that Helix understands rightly, or nothing if there is no such form. */
export function forHelix(message: Message): Message | undefined {
  const { type, command = '', event, success, body } = message as Partial<DebugProtocol.Response & DebugProtocol.Event>;
  // Helix makes the thread of any such event its current one, and it shows a stop only when it has no current thread.
  // It asks for the threads at each stop anyway. `continued` makes it forget a thread that it does have.
  if (event === 'thread') {
    const gone = { threadId: body?.threadId, allThreadsContinued: false };
    return body?.reason === 'exited' ? { ...message, event: 'continued', body: gone } : undefined;
  }
  if (type !== 'response' || !success) return message;
  // Without this capability Helix ends a session by forgetting it. To us `terminate` means detach, as `disconnect` does.
  if (command === 'initialize') return { ...message, body: { ...body, supportsTerminateRequest: true } };
  if (answeredWithoutBody.includes(command)) return { ...message, body: undefined };
  return answeredWithBody.includes(command) ? { ...message, body: body ?? {} } : message;
}
