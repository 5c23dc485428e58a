import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Event } from '../../protocol/connection.js';
import type { Message } from '../../protocol/framing.js';
import { reportIn } from '../../protocol/reports.js';

export const helixClientId = 'hx';

/** Helix treats these responses as failures if they have a body, and then believes that the target is still stopped. */
const answeredWithoutBody = ['next', 'stepIn', 'stepOut', 'terminate'];
/** Helix treats these responses as failures if they have no body. */
const answeredWithBody = ['continue', 'setExceptionBreakpoints'];

type AnyMessage = Partial<DebugProtocol.Response & DebugProtocol.Event>;

/** Returns a function that sends our messages in a form and an order that Helix handles correctly. */
export function senderForHelix(send: (message: Message) => void): (message: Message) => void {
  let error: Message | undefined;
  return (message) => {
    const { event } = message as AnyMessage;
    // Helix shows only the latest message, and has one of its own for `terminated`. So the error that ends a session
    // is sent after that event.
    if (reportIn(message as Event)?.event === 'error') {
      error = message;
      return;
    }
    // Helix 25.07 sends its user's commands only to a session that has stopped at least once. Until then, new
    // breakpoints and the request to end are dropped. A stop that names no thread has no other effect.
    if (event === 'initialized') send({ ...message, event: 'stopped', body: { reason: 'start' } } as Message);
    const fitted = fit(message);
    if (fitted) send(fitted);
    if (event === 'terminated' && error) send(error);
  };
}

/** Returns undefined if the message must be dropped. */
function fit(message: Message): Message | undefined {
  const { type, command = '', event, success, body } = message as AnyMessage;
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
