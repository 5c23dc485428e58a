import { closeSync, constants, fstatSync, lstatSync, openSync, readFileSync, type Stats } from 'node:fs';
import { attempt } from '../../protocol/errors.js';
import { platform } from './index.js';

export interface OwnFile {
  bytes: Buffer;
  stats: Stats;
}

/**
 * Reads a file in a place where someone else may have put it. Returns undefined for another user's file, for a symbolic
 * link, which could lead to a private file, and for a pipe or a leased file, which would block us.
 */
export function readOwnFile(file: string, mostBytes = 1024 * 1024): OwnFile | undefined {
  // Windows has neither of these flags, so the name is checked as well as what was opened.
  const flags = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;
  const fd = attempt(() => (lstatSync(file).isFile() ? openSync(file, flags) : undefined));
  if (fd === undefined) return undefined;
  try {
    const stats = fstatSync(fd);
    const isAcceptable = stats.isFile() && platform.files.isOwn(stats) && stats.size <= mostBytes;
    return isAcceptable ? attempt(() => ({ bytes: readFileSync(fd), stats })) : undefined;
  } finally {
    closeSync(fd);
  }
}
