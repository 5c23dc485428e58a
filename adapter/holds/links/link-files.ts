// The files that make up a start-up link. The link itself is beside the program, and is either a symbolic link or a
// plain copy of the file that it leads to. Here "target" means that file, not a process.
//
// The links folder holds the target, `OWNER.N.json`, and `OWNER.N.place`, which records where the link is so that it
// can be removed if its proxy is killed.
import { existsSync, lstatSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import { readOwnFile } from '../../platform/own-file.js';
import { isAbandoned, ownerTag } from '../../platform/ownership.js';
import { privateFolder } from '../../platform/private-folder.js';
import { home } from '../../support/places.js';
import { removeFile } from '../../support/remove.js';
import { namesakesOf } from './copies.js';
import { isSetAside, isThere, restoreOriginal, reviseOriginal, settleOriginal } from './original.js';
import { isOurText, originalIn, targetOf } from './target-text.js';

const targetName = /^([\d-]+)\.\d+\.json$/;
let linksMade = 0;

/** Records where a new link will be, and returns the path for its target. */
export function recordLink(link: string): string {
  const target = path.join(privateFolder('links'), `${ownerTag(platform.processes)}.${++linksMade}.json`);
  writeFileSync(recordOf(target), link, { mode: 0o600 });
  return target;
}

export function makeSymbolicLink(link: string, target: string): void {
  symlinkSync(target, link);
}

/** Windows allows symbolic links only to administrators and in Developer Mode. Wine reports success but makes none. */
export function canMakeSymbolicLinks(): boolean {
  return tryInLinksFolder((file) => (makeSymbolicLink(file, process.execPath), lstatSync(file).isSymbolicLink()));
}

/** Runs `trial`, which creates the file that it is given, and removes that file. Returns false if the trial throws. */
export function tryInLinksFolder(trial: (file: string) => boolean): boolean {
  const file = path.join(privateFolder('links'), `${ownerTag(platform.processes)}.trial`);
  const result = attempt(() => trial(file));
  removeFile(file);
  return result ?? false;
}

export function leadsTo(link: string, target: string): boolean {
  return targetOf(link) === target;
}

/**
 * Says whose file is at this path. A link that a dead proxy left, or that was copied with a folder, is removed first.
 */
export function occupantOf(link: string): 'nobody' | 'user' | 'proxy' | 'proxy-of-other-home' {
  const target = targetOf(link) ?? '';
  const owner = targetName.exec(path.basename(target))?.[1];
  if (owner !== undefined && path.basename(path.dirname(target)) === 'links') {
    const isCopy = canReach(target) && placeOf(target) !== link;
    if (!isCopy && !isAbandoned(link, owner, platform.processes)) {
      return path.dirname(target) === linksFolder() ? 'proxy' : 'proxy-of-other-home';
    }
    attempt(() => unlink(link, target));
  }
  return isThere(link) ? 'user' : 'nobody';
}

/** Removes the link that leads to this target. If that fails, the `.place` file stays so that it can be tried again. */
export function removeLink(target: string): void {
  const link = placeOf(target);
  attempt(() => {
    if (link !== undefined) unlink(link, target);
    for (const file of [target, recordOf(target)]) removeFile(file);
  });
}

/** Removes the links of killed proxies, which no longer hold anything but clutter the user's folders. */
export function sweepLinks(): void {
  for (const name of attempt(() => readdirSync(linksFolder())) ?? []) {
    const file = path.join(linksFolder(), name);
    if (!isAbandoned(file, name.split('.')[0]!, platform.processes)) continue;
    if (name.endsWith('.place')) removeAbandonedLink(file.replace(/place$/, 'json'));
    else if (!targetName.test(name) || !existsSync(recordOf(file))) attempt(() => removeFile(file));
  }
}

export function removeAbandonedLink(target: string): void {
  const link = placeOf(target);
  removeLink(target);
  if (link !== undefined && isThere(link)) mendCopies(link);
}

/** Finds the copies that builds have made of a link that switches the hook on, and restores their original contents. */
export function mendCopies(link: string): void {
  for (const copy of namesakesOf(link)) if (originalIn(copy)) occupantOf(copy);
}

function unlink(link: string, target: string): void {
  if (leadsTo(link, target)) {
    // If a build has written through the link, what it wrote is restored in place of the original.
    const written = placeOf(target) === link ? readOwnFile(target) : undefined;
    // A copy that a build made has no original set aside next to it, but has the original embedded in it.
    const carried = isSetAside(link, target) ? undefined : originalIn(link);
    if (written?.bytes.length && !isOurText(written.bytes)) reviseOriginal(link, target, written);
    else if (carried) reviseOriginal(link, target, { bytes: carried, stats: lstatSync(link) });
    restoreOriginal(link, target);
  }
  settleOriginal(link, target);
}

/** False if the target is in a folder that we may not read, such as another user's. */
function canReach(target: string): boolean {
  return attempt(() => (lstatSync(target, { throwIfNoEntry: false }), true)) ?? false;
}

function placeOf(target: string): string | undefined {
  return readOwnFile(recordOf(target))?.bytes.toString();
}

function recordOf(target: string): string {
  return target.replace(/json$/, 'place');
}

export function linksFolder(): string {
  return path.join(home(), 'links');
}
