// Tells whether a build has written over a start-up link, or through it, and whether the build has finished.
import { lstatSync, type Stats } from 'node:fs';
import { attempt } from '../../../protocol/errors.js';
import { readOwnFile } from '../../platform/own-file.js';
import { parseRuntimeOptions } from '../../targets/runtime-config.js';

export type Rewrite = 'being-written' | 'rewritten';

/** This does not open the file, because on Windows a build fails if it goes to write a file that we have open. */
export function isUnchanged(file: string, before: Stats): boolean {
  const now = attempt(() => lstatSync(file));
  return now?.ino === before.ino && now.size === before.size && now.mtimeMs === before.mtimeMs;
}

/** A build may stall in the middle of a file, so the file counts as being written until it is complete JSON. */
export function progressOfRewrite(file: string): Rewrite {
  const written = readOwnFile(file);
  return written && parseRuntimeOptions(written.bytes) ? 'rewritten' : 'being-written';
}
