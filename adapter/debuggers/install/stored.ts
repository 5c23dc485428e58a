// How to tell what `install` has stored from what a user keeps in the same home.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { formatKey, parseKey } from '../../../protocol/handshake.js';
import { home } from '../../../protocol/places.js';
import { isAlive, ownKey } from '../../targets/processes.js';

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
  return path.join(home(), `${scratchPrefix}${formatKey(ownKey)}`);
}

/** Removes what installs that were killed have left. */
export function sweepScratchFolders(): void {
  for (const name of attempt(() => readdirSync(home())) ?? []) {
    const owner = name.startsWith(scratchPrefix) ? parseKey(name.slice(scratchPrefix.length)) : undefined;
    if (owner && !isAlive(owner)) rmSync(path.join(home(), name), { recursive: true, force: true });
  }
}
