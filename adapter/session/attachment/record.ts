// Records in the tally what happened to the user's breakpoints in one debugger.
import path from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { isLineBreakpoint } from '../context/configuration.js';
import type { Tally } from '../context/tally.js';
import type { PreparedDebugger } from '../debugger/prepare-debugger.js';
import type { StopBody } from './stops/stop.js';

export function recordBound(tally: Tally, { breakpoints }: PreparedDebugger): void {
  for (const { users, bound } of breakpoints.slots)
    for (const user of bound?.verified ? users : []) tally.note(user, 'bound');
}

/** Call this only when detaching from the target, since it has to read symbols. */
export function recordUnbound(tally: Tally, { breakpoints, symbols }: PreparedDebugger): void {
  for (const { users, bound } of breakpoints.slots) {
    for (const user of bound?.verified ? [] : users) {
      const isKnown =
        !isLineBreakpoint(user) || symbols.documentsNamed(path.win32.basename(user.source.path)).length > 0;
      tally.note(user, isKnown || bound?.reason === 'failed' ? 'unbound' : 'unloaded', bound?.message);
    }
  }
}

/**
 * Records which breakpoints fired at a stop that the client is shown. Some debuggers never name the breakpoints, and no
 * debugger does at the end of a step, so we may have to ask where the stop is. That request is sent before the client
 * can resume the target.
 */
export function recordStop(tally: Tally, { breakpoints, connection }: PreparedDebugger, stop: StopBody): void {
  const users = breakpoints.slots.flatMap((slot) => slot.users);
  for (const user of users) if (stop.hitBreakpointIds?.includes(user.id)) tally.note(user, 'fired');
  const mayHaveFired = !stop.hitBreakpointIds?.length && (stop.reason === 'step' || stop.reason.endsWith('breakpoint'));
  if (!mayHaveFired || users.every((user) => tally.of(user)?.fate === 'fired')) return;
  connection.send({ command: 'stackTrace', arguments: { threadId: stop.threadId, levels: 1 } }, ({ body }) => {
    const top: DebugProtocol.StackFrame | undefined = body?.stackFrames?.[0];
    for (const slot of top ? breakpoints.slotsAt(top) : []) for (const user of slot.users) tally.note(user, 'fired');
  });
}
