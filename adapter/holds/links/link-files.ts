// The files of a start-up link. The link lies beside the program. In the home lie its target, `OWNER.N.json`, and
// `OWNER.N.place`, which says where the link is, so that it can be removed after its owner was killed.
// A link is a symbolic link, or else a plain copy of its target.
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

/** Gives the path for the target of a new link. */
export function recordLink(link: string): string {
  const target = path.join(privateFolder('links'), `${ownerTag(platform.processes)}.${++linksMade}.json`);
  writeFileSync(recordOf(target), link, { mode: 0o600 });
  return target;
}

export function makeSymbolicLink(link: string, target: string): void {
  symlinkSync(target, link);
}

/** Windows lets only administrators and developers. Wine says that it has made one, and has not. */
export function canMakeSymbolicLinks(): boolean {
  return tryInLinksFolder((file) => (makeSymbolicLink(file, process.execPath), lstatSync(file).isSymbolicLink()));
}

/** Says whether the trial, which makes the file that it is given, came out well. */
export function tryInLinksFolder(trial: (file: string) => boolean): boolean {
  const file = path.join(privateFolder('links'), `${ownerTag(platform.processes)}.trial`);
  const result = attempt(() => trial(file));
  removeFile(file);
  return result ?? false;
}

export function leadsTo(link: string, target: string): boolean {
  return targetOf(link) === target;
}

/** Who has the place. A link that a dead proxy left, or that was copied along with a folder, is removed first. */
export function occupantOf(link: string): 'nobody' | 'user' | 'proxy' | 'proxy-of-other-home' {
  const target = targetOf(link) ?? '';
  const owner = targetName.exec(path.basename(target))?.[1];
  if (owner !== undefined && path.basename(path.dirname(target)) === 'links') {
    const isCopy = canSee(target) && placeOf(target) !== link;
    if (!isCopy && !isAbandoned(link, owner, platform.processes)) {
      return path.dirname(target) === linksFolder() ? 'proxy' : 'proxy-of-other-home';
    }
    attempt(() => unlink(link, target));
  }
  return isThere(link) ? 'user' : 'nobody';
}

/** If the link cannot be removed, its record stays for a later try. */
export function removeLink(target: string): void {
  const link = placeOf(target);
  attempt(() => {
    if (link !== undefined) unlink(link, target);
    for (const file of [target, recordOf(target)]) removeFile(file);
  });
}

/** Removes the links of killed proxies. They hold nothing any more, but they are litter in a user's folder. */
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

/** Gives back their original contents to the copies that builds have made of a link which switches the hook on. */
export function mendCopies(link: string): void {
  for (const copy of namesakesOf(link)) if (originalIn(copy)) occupantOf(copy);
}

function unlink(link: string, target: string): void {
  if (leadsTo(link, target)) {
    // What a build has written through the link comes back in place of the original.
    const written = placeOf(target) === link ? readOwnFile(target) : undefined;
    // A plain copy has nothing beside it, but carries the original within.
    const carried = isSetAside(link, target) ? undefined : originalIn(link);
    if (written?.bytes.length && !isOurText(written.bytes)) reviseOriginal(link, target, written);
    else if (carried) reviseOriginal(link, target, { bytes: carried, stats: lstatSync(link) });
    restoreOriginal(link, target);
  }
  settleOriginal(link, target);
}

/** Another user's home is closed to us. */
function canSee(target: string): boolean {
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
