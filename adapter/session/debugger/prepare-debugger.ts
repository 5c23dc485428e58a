import type { Debugger } from '../../debuggers/debugger.js';
import { SymbolIndex } from '../../symbols/symbol-index.js';
import type { Context } from '../context/context.js';
import { Breakpoints } from './breakpoints.js';
import { DebuggerConnection } from './debugger-connection.js';
import { EmbeddedSources } from './embedded-sources.js';
import { ForeignSourcePaths } from './foreign-source-paths.js';
import { Relay } from './relay.js';
import { mappingBetween, SourcePaths } from './source-paths.js';

/** The objects that live as long as one debugger process. */
export interface PreparedDebugger {
  connection: DebuggerConnection;
  relay: Relay;
  breakpoints: Breakpoints;
  symbols: SymbolIndex;
  paths: SourcePaths;
}

/** Starts a debugger, and gives it the client's breakpoints as soon as it accepts breakpoints. */
export function prepareDebugger(context: Context, spec: Debugger): PreparedDebugger {
  const { client, settings, machine } = context;
  const symbols = new SymbolIndex(machine.files);
  const onInferred = (built: string, local: string): void => {
    const [from, to] = Object.entries(mappingBetween(built, local))[0]!;
    const message = `${local} has the same text as ${built} in the symbols, so ${JSON.stringify(from)} is mapped to ${to}.`;
    context.noticeOnce('source-mapped', message, local);
  };
  const sources = [settings.sourceFileMap ?? {}, settings.cwd, symbols, onInferred] as const;
  const paths = machine.foreignScheme
    ? new ForeignSourcePaths(machine.foreignScheme, ...sources)
    : new SourcePaths(...sources);
  const connection = new DebuggerConnection(context, spec, {
    onRequest: (request) => relay.toClient(request),
    onEvent: (event) => relay.emit(event),
  });
  const relay = new Relay(client, connection, paths, new EmbeddedSources(symbols, paths));
  const breakpoints = new Breakpoints(context, connection, symbols, paths);
  // The attach awaits the same two steps, and reports their failure.
  connection.initialized.then(() => breakpoints.begin()).catch(() => {});
  return { connection, relay, breakpoints, symbols, paths };
}
