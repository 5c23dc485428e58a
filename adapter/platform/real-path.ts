import { realpathSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { platform } from './index.js';

/** A form in which two paths to one file are equal: links resolved as far as the path exists, and case folded. */
export function comparablePath(file: string): string {
  return platform.files.foldPath(realPath(file));
}

export function realPath(file: string): string {
  const folder = path.dirname(file);
  if (folder === file || !path.isAbsolute(file)) return file;
  return attempt(() => realpathSync.native(file)) ?? path.join(realPath(folder), path.basename(file));
}

/** Whether this is the user's home folder or a folder above it. Those are not projects, and are too large to search. */
export function holdsHome(folder: string): boolean {
  return `${comparablePath(os.homedir())}/`.startsWith(comparablePath(folder).replace(/\/?$/, '/'));
}
