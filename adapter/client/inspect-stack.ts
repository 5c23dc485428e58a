import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Connection } from '../../protocol/connection.js';
import { stackOf } from '../session/attachment/stops/stop.js';

/** Stacks are read in pages, because a stack that has overflowed has hundreds of thousands of frames. */
export const framesPerPage = 1000;

export interface StackFrame extends DebugProtocol.StackFrame {
  /** The text of the frame's source, if the source is not a file on disk and the session could supply the text. */
  sourceText?: string;
}

/** Reads one page of a thread's stack. If the page is full, there may be more frames. */
export async function stackPage(connection: Connection, threadId: number, startFrame = 0): Promise<StackFrame[]> {
  const frames = await stackOf(connection, threadId, { startFrame, levels: framesPerPage });
  const texts = new Map<number | undefined, string | undefined>();
  for (const { source } of frames) {
    if (!source?.sourceReference || texts.has(source.sourceReference)) continue;
    const { sourceReference } = source;
    const response = connection.request<DebugProtocol.SourceResponse>('source', { source, sourceReference });
    texts.set(sourceReference, (await response.catch(() => undefined))?.content);
  }
  return frames.map((frame) => ({ ...frame, sourceText: texts.get(frame.source?.sourceReference) }));
}

/** Returns the source texts that the frames carry, keyed by source path. */
export function sourceTextsOf(stack: StackFrame[]): Map<string, string> {
  return new Map(
    stack.flatMap(({ source, sourceText }) => (source?.path && sourceText ? [[source.path, sourceText]] : [])),
  );
}

export function mayHaveMore(stack: unknown[]): boolean {
  return stack.length > 0 && stack.length % framesPerPage === 0;
}
