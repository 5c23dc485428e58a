import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Connection } from '../../protocol/connection.js';
import type { Peer } from './client.js';
import { stackPage, type StackFrame } from './inspect-stack.js';

export interface Frame {
  name: string;
  file?: string;
  line?: number;
}

export interface Stop {
  pid: number;
  /** `entry`, `pause`, `breakpoint`, `exception` or `step`. */
  reason: string;
  /** The call stack, innermost frame first. It has at most 1,000 frames. */
  frames: Frame[];
  /** The arguments and locals of the innermost frame that has source, as the debugger prints them. */
  locals: Record<string, string>;
  exception?: { type: string; message: string };
}

/** A stop, together with what is needed to send further requests about it. */
export interface Inspection {
  stop: Stop;
  peer: Peer;
  threadId: number;
  stack: StackFrame[];
  /** The index in `stack` of the frame that `stop.locals` belong to. */
  focus: number;
}

/** Reads the stack, locals and exception of a stop. Never rejects: if the target ends, the result is partial. */
export async function inspect(
  { reason, threadId = 0 }: DebugProtocol.StoppedEvent['body'],
  peer: Peer,
): Promise<Inspection> {
  const { connection, pid = 0 } = peer;
  const stack = await stackPage(connection, threadId);
  const focus = focusOf(stack);
  const frames = stack.map(({ name, source, line }) => (source?.path ? { name, file: source.path, line } : { name }));
  const variables = stack[focus] ? await localsOf(connection, stack[focus].id).catch(() => []) : [];
  const locals = Object.fromEntries(variables.map(({ name, value }) => [name, value]));
  const exception = reason === 'exception' && (await exceptionOf(connection, threadId).catch(() => undefined));
  return { stop: { pid, reason, frames, locals, ...(exception && { exception }) }, peer, threadId, stack, focus };
}

/** Returns the index of the innermost frame that has source, or 0 if no frame has source. */
export function focusOf(stack: DebugProtocol.StackFrame[]): number {
  const index = stack.findIndex(({ source }) => source?.path);
  return Math.max(0, index);
}

export async function localsOf(connection: Connection, frameId: number): Promise<DebugProtocol.Variable[]> {
  const { scopes } = await connection.request<DebugProtocol.ScopesResponse>('scopes', { frameId });
  const variablesReference = scopes[0]?.variablesReference;
  if (!variablesReference) return [];
  return (await connection.request<DebugProtocol.VariablesResponse>('variables', { variablesReference })).variables;
}

async function exceptionOf(connection: Connection, threadId: number): Promise<Stop['exception']> {
  const { exceptionId, description, details } = await connection.request<DebugProtocol.ExceptionInfoResponse>(
    'exceptionInfo',
    { threadId },
  );
  return { type: details?.fullTypeName ?? exceptionId, message: details?.message ?? description ?? '' };
}
