import { setTimeout as delay } from 'node:timers/promises';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Connection } from '../../protocol/connection.js';
import { unlessAborted } from '../../protocol/deadline.js';

const limitMilliseconds = 500;
/** For an event that the debugger was handling as the pause came. Nothing tells when it is done. */
const lastEventMilliseconds = 25;

/** Pauses a target so that its debugger has nothing in hand. One that has only just started may have no thread yet. */
export async function settle(connection: Connection): Promise<void> {
  const signal = AbortSignal.timeout(limitMilliseconds);
  const pause = async (): Promise<boolean> => {
    const { threads } = await connection.request<DebugProtocol.ThreadsResponse>('threads');
    if (threads[0]) await connection.request('pause', { threadId: threads[0].id });
    return threads.length > 0;
  };
  while (!signal.aborted) {
    if (await unlessAborted(signal, pause()).catch(() => false)) return delay(lastEventMilliseconds);
    await delay(5);
  }
}
