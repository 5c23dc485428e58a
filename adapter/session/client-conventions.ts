import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { attempt } from '../../protocol/errors.js';
import type { Message } from '../../protocol/framing.js';
import { customRequests } from '../../protocol/reports.js';
import type { Transport } from '../../protocol/transport.js';
import { isSource, rewriteObjects, type Fields } from './context/rewrite.js';
import { helixClientId, senderForHelix } from './helix.js';

const standard = { linesStartAt1: true, columnsStartAt1: true, pathFormat: 'path' };

/** The requests and events that carry source positions. In any other message, a `line` field may mean anything. */
const withPlaces = new Set([
  ...['setBreakpoints', 'setFunctionBreakpoints', 'setExceptionBreakpoints', 'setDataBreakpoints'],
  ...['setInstructionBreakpoints', 'breakpointLocations', 'stackTrace', 'scopes', 'source', 'loadedSources'],
  ...['evaluate', 'completions', 'gotoTargets', 'stepInTargets', 'disassemble', 'locations'],
  ...['breakpoint', 'output', 'loadedSource', customRequests.breakInFile],
]);

/**
 * A client may count lines and columns from 0, and name files by URI. This wrapper makes every client appear to count
 * from 1 and to use paths, so the rest of the proxy and the debugger need not know. It also adapts messages for Helix.
 */
export function withStandardConventions(client: Transport): Transport {
  let conventions: Conventions | undefined;
  let isInitialized = false;
  let send = (message: Message): void => client.send(conventions?.convert(message, 'toClient') ?? message);
  const fromClient = (message: Message): Message => {
    const { command, arguments: args } = message as Message & { command?: string; arguments?: Fields };
    if (command !== 'initialize' || isInitialized) return conventions?.convert(message, 'fromClient') ?? message;
    isInitialized = true;
    if (args?.clientID === helixClientId) send = senderForHelix(send);
    if (args?.linesStartAt1 !== false && args?.columnsStartAt1 !== false && args?.pathFormat !== 'uri') return message;
    conventions = new Conventions(args);
    return { ...message, arguments: { ...args, ...standard } } as Message;
  };
  return {
    listen: (onMessage, onEnd) => client.listen((message) => onMessage(fromClient(message)), onEnd),
    send: (message) => send(message),
    close: () => client.close(),
  };
}

type Direction = 'fromClient' | 'toClient';

class Conventions {
  /** The fields that the client counts from 0. */
  private readonly fromZero: string[];
  private readonly hasUris: boolean;
  /** The URI that the client gave for each path. A path has many URIs, and a client may recognise only its own. */
  private readonly uris = new Map<string, string>();

  constructor({ linesStartAt1, columnsStartAt1, pathFormat }: Fields) {
    this.fromZero = [
      ...(linesStartAt1 === false ? ['line', 'endLine', 'lines'] : []),
      // A completion has a `start` and a `selectionStart`, of which only the first is a column.
      ...(columnsStartAt1 === false ? ['column', 'endColumn', 'start'] : []),
    ];
    this.hasUris = pathFormat === 'uri';
  }

  convert(message: Message, direction: Direction): Message {
    const { command, event } = message as Message & { command?: string; event?: string };
    if (!withPlaces.has(command ?? event ?? '')) return message;
    return rewriteObjects(message, (object, key) => {
      for (const name of this.fromZero) if (name in object) object[name] = shift(object[name], direction);
      if (isSource(object, key)) object.path = this.convertFile(object.path, direction);
      if (key === 'arguments' && typeof object.file === 'string')
        object.file = this.convertFile(object.file, direction);
      return object;
    });
  }

  /** Anything that is not a file on this machine, such as a bare name or another system's path, is left unchanged. */
  private convertFile(file: string, direction: Direction): string {
    if (!this.hasUris) return file;
    if (direction === 'toClient')
      return this.uris.get(file) ?? (path.isAbsolute(file) ? pathToFileURL(file).href : file);
    const local = attempt(() => fileURLToPath(file));
    if (local !== undefined) this.uris.set(local, file);
    return local ?? file;
  }
}

/** Never goes below 0, because a frame with no source has line 0 and column 0 however the client counts. */
function shift(value: unknown, direction: Direction): unknown {
  if (Array.isArray(value)) return value.map((each) => shift(each, direction));
  if (typeof value !== 'number') return value;
  return direction === 'fromClient' ? value + 1 : Math.max(0, value - 1);
}
