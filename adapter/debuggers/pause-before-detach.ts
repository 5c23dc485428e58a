import { setTimeout as delay } from 'node:timers/promises';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Connection } from '../../protocol/connection.js';
import { unlessAborted } from '../support/deadline.js';

const limitMilliseconds = 700;
/**
 * How long to wait for the target's next exception, and for the debugger to finish an event that it was handling when
 * the pause arrived. No message tells us when to stop waiting.
 */
const eventMilliseconds = 25;

/**
 * If a pause catches a thread in the middle of a throw, the thread reports its exception after the detach, and the
 * runtime waits for ever for an answer. This request makes a throwing target stop at its next exception instead.
 */
export const stopAtExceptions = { command: 'setExceptionBreakpoints', arguments: { filters: ['all'] } };

/**
 * Stops the target so that the debugger is not handling an event when it detaches. Tries repeatedly, since a target
 * that has only just started may have no thread yet.
 */
export async function pauseBeforeDetach(connection: Connection): Promise<void> {
  // A trace point or a step that is under way would set the target running again.
  connection.allowOnly(stopAtExceptions.command, 'threads', 'pause', 'disconnect');
  const signal = AbortSignal.timeout(limitMilliseconds);
  const pause = async (): Promise<boolean> => {
    await connection.request(stopAtExceptions.command, stopAtExceptions.arguments);
    await delay(eventMilliseconds);
    const { threads } = await connection.request<DebugProtocol.ThreadsResponse>('threads');
    if (threads[0]) await connection.request('pause', { threadId: threads[0].id });
    return threads.length > 0;
  };
  while (!signal.aborted) {
    if (await unlessAborted(signal, pause()).catch(() => false)) return delay(eventMilliseconds);
    await delay(5);
  }
}
