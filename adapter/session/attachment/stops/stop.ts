import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Connection } from '../../../../protocol/connection.js';

/** A stack that has overflowed would not fit in one message, so only this many frames are read. */
const mostFrames = 10_000;

export type StopBody = DebugProtocol.StoppedEvent['body'];

/** What to do about a stop: show it to the client, or resume the target with the given request. */
export type Decision = { show: StopBody } | { resume: 'continue' | 'stepOut'; threadId: number };

/** One stop of the target, and the questions that can be asked while it lasts. */
export class Stop {
  private stack: Promise<DebugProtocol.StackFrame[]> | undefined;

  constructor(
    readonly body: StopBody,
    private readonly connection: Pick<Connection, 'request'>,
  ) {}

  get threadId(): number {
    return this.body.threadId ?? 0;
  }

  frames(): Promise<DebugProtocol.StackFrame[]> {
    return (this.stack ??= stackOf(this.connection, this.threadId));
  }

  async evaluate(expression: string): Promise<string> {
    const [top] = await this.frames();
    const args = { expression, frameId: top?.id, context: 'watch' };
    return (await this.connection.request<DebugProtocol.EvaluateResponse>('evaluate', args)).result;
  }

  exception(): Promise<DebugProtocol.ExceptionInfoResponse['body']> {
    return this.connection.request<DebugProtocol.ExceptionInfoResponse>('exceptionInfo', { threadId: this.threadId });
  }

  showAs(reason: string, hitBreakpointIds: number[] = []): Decision {
    // The debugger's `description` and `text` explain its own reason, so they are dropped if the reason changes.
    const { description, text, hitBreakpointIds: debuggers, ...rest } = this.body;
    const body = reason === this.body.reason ? { ...rest, description, text } : { ...rest, reason };
    return { show: hitBreakpointIds.length > 0 ? { ...body, hitBreakpointIds } : body };
  }

  resume(request: 'continue' | 'stepOut' = 'continue'): Decision {
    return { resume: request, threadId: this.threadId };
  }
}

/** Returns no frames if the request fails, as it does in some debuggers for a thread with no managed code yet. */
export async function stackOf(
  connection: Pick<Connection, 'request'>,
  threadId: number,
  page: { startFrame?: number; levels: number } = { levels: mostFrames },
): Promise<DebugProtocol.StackFrame[]> {
  const response = connection.request<DebugProtocol.StackTraceResponse>('stackTrace', { threadId, ...page });
  return (await response.catch(() => undefined))?.stackFrames ?? [];
}
