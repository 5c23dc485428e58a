import { chmodSync, mkdirSync, statSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf, ProxyError } from './errors.js';

/** The folder of all that attach-proxy stores. The agent works it out in the same way. */
export function home(): string {
  return path.resolve(process.env.ATTACH_PROXY_HOME || path.join(os.homedir(), '.attach-proxy'));
}

/** The folders within the home. There is nothing else in it. */
export const homeFolders = ['handshake', 'hook', 'netcoredbg'] as const;

/** Creates a folder in the home, and sees to it that no other user can put anything there. */
export function privateFolder(name: (typeof homeFolders)[number]): string {
  const folder = path.join(home(), name);
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const { uid, mode } = statSync(folder);
    if (process.geteuid && uid !== process.geteuid()) throw new Error('it belongs to another user');
    if (process.geteuid && mode & 0o077) chmodSync(folder, 0o700);
  } catch (error) {
    const message = `Cannot use the folder ${folder}: ${messageOf(error)}. Set ATTACH_PROXY_HOME to a folder of your own.`;
    throw new ProxyError('usage', message, { cause: error });
  }
  return folder;
}

/** A file that the build puts in dist/. This module runs from the bundle there, and from its source in tests. */
export function builtFile(name: string): string {
  return fileURLToPath(new URL(`../dist/${name}`, import.meta.url));
}
