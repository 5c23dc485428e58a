import { existsSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder of all that attach-proxy stores. The agent works it out in the same way. */
export function home(): string {
  return path.resolve(process.env.ATTACH_PROXY_HOME || path.join(os.homedir(), '.attach-proxy'));
}

/** The folders within the home. There is nothing else in it. */
export const homeFolders = ['handshake', 'hook', 'links', 'netcoredbg'] as const;
export type HomeFolder = (typeof homeFolders)[number];

/** For a Node that runs a file of ours. The caller's loaders are not for it, and Electron is Node only on request. */
export const ownNodeVariables = { NODE_OPTIONS: undefined, ELECTRON_RUN_AS_NODE: '1' };

/** A file that the build puts in dist/. This module runs from the bundle there, and from its source in tests. */
export function builtFile(name: string): string {
  const dist = import.meta.url.endsWith('.ts') ? '../../dist' : '.';
  return fileURLToPath(new URL(`${dist}/${name}`, import.meta.url));
}

/** Whether this installation is the .NET tool, and not the npm package or the VS Code extension. */
export function isDotnetTool(): boolean {
  return existsSync(builtFile('../DotnetToolSettings.xml'));
}
