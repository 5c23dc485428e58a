import { existsSync, realpathSync, writeFileSync } from 'node:fs';
import { attempt, errnoOf } from '../../../protocol/errors.js';
import { removeFile } from '../../support/remove.js';
import type { FileSystem } from '../types.js';
import { keepFromOthers, otherOwnerOfFile } from './accounts.js';
import { watchFolder } from './watch-folder.js';

const patienceMilliseconds = 2000;
const pauseMilliseconds = 5;
const inUseCodes = new Set<string | undefined>(['EPERM', 'EBUSY', 'EACCES']);

export const files: FileSystem = {
  foldPath: (file) => file.toLowerCase().replaceAll('\\', '/'),
  // A user's profile folder is private, and files that are created in it inherit that.
  isOwn: () => true,
  otherOwnersOf,
  makePrivate: () => {},
  writePrivate,
  watchFolder,
  despiteReaders,
};

function otherOwnersOf(file: string): string[] {
  if (!existsSync(file)) return [];
  try {
    const target = attempt(() => realpathSync.native(file)) ?? file;
    return [...new Set([file, target])].flatMap((each) => otherOwnerOfFile(each) ?? []);
  } catch {
    return ['a user who could not be looked up'];
  }
}

function writePrivate(file: string, text: string): void {
  writeFileSync(file, text, { flag: 'wx' });
  try {
    keepFromOthers(file);
  } catch (error) {
    removeFile(file);
    throw error;
  }
}

/**
 * Windows cannot replace a file that a hook, another proxy or a virus scanner has open. They close it soon, so retry.
 */
function despiteReaders(change: () => void): void {
  const deadline = performance.now() + patienceMilliseconds;
  while (true) {
    try {
      return change();
    } catch (error) {
      if (!inUseCodes.has(errnoOf(error)) || performance.now() > deadline) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMilliseconds);
    }
  }
}
