import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Connection, Request } from '../../protocol/connection.js';
import { ProxyError } from '../../protocol/errors.js';
import { customRequests } from '../../protocol/reports.js';
import type { Configuration, UserBreakpoint } from './context/configuration.js';
import type { Breakpoints } from './debugger/breakpoints.js';
import { viewOf } from './debugger/view.js';

/** Each changes the configuration, and gives the breakpoints to answer with, or else the body of the answer. */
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

/** Answers at once while there is no target, and otherwise as soon as the debugger has. */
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

/** A relative path that names no file here is left as it is, to be looked for in the target's symbols. */
export function sourcePath(file: string, cwd: string): string {
  return existsSync(path.resolve(cwd, file)) ? path.resolve(cwd, file) : file;
}
