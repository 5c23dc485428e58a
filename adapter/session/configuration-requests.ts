import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Connection, Request } from '../../protocol/connection.js';
import { ProxyError } from '../../protocol/errors.js';
import { customRequests } from '../../protocol/reports.js';
import type { Configuration, UserBreakpoint } from './context/configuration.js';
import type { Breakpoints } from './debugger/breakpoints.js';
import { viewOf } from './debugger/view.js';

/** Each handler changes the configuration. It returns either the breakpoints for the response, or the response body. */
const changes: Record<string, (configuration: Configuration, args: never) => UserBreakpoint[] | object | undefined> = {
  setBreakpoints: (configuration, args) => configuration.setLines(args),
  setFunctionBreakpoints: (configuration, args) => configuration.setFunctions(args),
  setExceptionBreakpoints: (configuration, args) => configuration.setExceptions(args),
  [customRequests.breakInFile]({ breakInFiles }, { file, enabled }: { file?: unknown; enabled?: unknown }) {
    if (typeof file !== 'string')
      throw new ProxyError('usage', `${customRequests.breakInFile} needs the path of a "file".`);
    if (enabled ?? !breakInFiles.has(file)) breakInFiles.add(file);
    else breakInFiles.delete(file);
    return { enabled: breakInFiles.has(file) };
  },
};

export function isConfigurationRequest({ command }: Request): boolean {
  return Object.hasOwn(changes, command);
}

/** Applies a configuration request. Answers at once if no target is attached, and otherwise after the debugger does. */
export async function configure(
  request: Request,
  { client, configuration }: { client: Connection; configuration: Configuration },
  inDebugger: Breakpoints | undefined,
  isAttached: boolean,
): Promise<void> {
  const result = changes[request.command]!(configuration, (request.arguments ?? {}) as never);
  const synced = inDebugger?.sync();
  const breakpoints = isAttached ? inDebugger : undefined;
  if (breakpoints) await synced;
  const views = Array.isArray(result) && (breakpoints?.respondWith(result) ?? result.map((each) => viewOf(each)));
  client.succeed(request, views ? { breakpoints: views } : result);
  breakpoints?.showChanges();
}

/** Resolves a path against `cwd`. If no such file exists, the path is left as it is, to be looked up in the symbols. */
export function sourcePath(file: string, cwd: string): string {
  return existsSync(path.resolve(cwd, file)) ? path.resolve(cwd, file) : file;
}
