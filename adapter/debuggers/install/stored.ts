// Tells the files that `attach-proxy install` has stored from files that the user keeps in the same home folder.
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { isAbandoned, ownerTag } from '../../platform/ownership.js';
import { home } from '../../support/places.js';
import { platform } from '../../platform/index.js';
import { removeTree } from '../../support/remove.js';

export const receiptName = 'installed-by-attach-proxy';

const scratchPrefix = '.installing-netcoredbg-';

export function installFolder(): string {
  return path.join(home(), 'netcoredbg');
}

export function isOurInstall(): boolean {
  return existsSync(path.join(installFolder(), receiptName));
}

/** The scratch folder is beside the install folder, so that a rename can move the finished install into place. */
export function scratchFolder(): string {
  return path.join(home(), `${scratchPrefix}${ownerTag(platform.processes)}`);
}

/** Removes the scratch folders left behind by installs that were killed. */
export function sweepScratchFolders(): void {
  for (const name of attempt(() => readdirSync(home())) ?? []) {
    const folder = path.join(home(), name);
    if (name.startsWith(scratchPrefix) && isAbandoned(folder, name.slice(scratchPrefix.length), platform.processes)) {
      removeTree(folder);
    }
  }
}
