// How to tell what `install` has stored from what a user keeps in the same home.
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

/** It lies beside the install, so that a rename can put the result in place. */
export function scratchFolder(): string {
  return path.join(home(), `${scratchPrefix}${ownerTag(platform.processes)}`);
}

/** Removes what installs that were killed have left. */
export function sweepScratchFolders(): void {
  for (const name of attempt(() => readdirSync(home())) ?? []) {
    const folder = path.join(home(), name);
    if (name.startsWith(scratchPrefix) && isAbandoned(folder, name.slice(scratchPrefix.length), platform.processes)) {
      removeTree(folder);
    }
  }
}
