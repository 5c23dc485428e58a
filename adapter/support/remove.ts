// Node's own rmSync cannot be relied on. In 24.11.1 it skips a symbolic link whose target is gone, and on Windows
// several versions do nothing, or crash, when the path is not ASCII (https://github.com/nodejs/node/issues/61067).
import { lstatSync, readdirSync, rmdirSync, unlinkSync } from 'node:fs';
import path from 'node:path';
import { errnoOf } from '../../protocol/errors.js';

/** Removes a file, or a symbolic link without following it. It is not an error if the file is already gone. */
export function removeFile(file: string): void {
  unlessGone(() => unlinkSync(file));
}

/** Removes a folder with all that is in it, or a file. It follows no symbolic link. */
export function removeTree(root: string): void {
  unlessGone(() => {
    if (!lstatSync(root).isDirectory()) return unlinkSync(root);
    for (const name of readdirSync(root)) removeTree(path.join(root, name));
    rmdirSync(root);
  });
}

function unlessGone(remove: () => void): void {
  try {
    remove();
  } catch (error) {
    if (errnoOf(error) !== 'ENOENT') throw error;
  }
}
