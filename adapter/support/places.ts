import { existsSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder in which attach-proxy stores its files. The agent works out the same path. */
export function home(): string {
  return path.resolve(process.env.ATTACH_PROXY_HOME || path.join(os.homedir(), '.attach-proxy'));
}

/** The subfolders of `home()`. */
export const homeFolders = ['containers', 'handshake', 'hook', 'links', 'netcoredbg'] as const;
export type HomeFolder = (typeof homeFolders)[number];

/**
 * The variables for a Node process that runs one of our scripts. The user's NODE_OPTIONS are not meant for that
 * process, and inside VS Code the executable is Electron, which acts as Node only when asked to.
 */
export const ownNodeVariables = { NODE_OPTIONS: undefined, ELECTRON_RUN_AS_NODE: '1' };

/** The path of a file in dist/. This module runs from the bundle in that folder, but from its source in tests. */
export function builtFile(name: string): string {
  const dist = import.meta.url.endsWith('.ts') ? '../../dist' : '.';
  return fileURLToPath(new URL(`${dist}/${name}`, import.meta.url));
}

/** Whether this installation is the .NET tool, and not the npm package or the VS Code extension. */
export function isDotnetTool(): boolean {
  return existsSync(builtFile('../DotnetToolSettings.xml'));
}
