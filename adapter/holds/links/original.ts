// A program's own dev file, whose place a start-up link takes. It waits under another name in the same folder, so that
// losing our home loses nothing.
import { chmodSync, constants, copyFileSync, existsSync, linkSync, lstatSync, lutimesSync } from 'node:fs';
import { renameSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import { readOwnFile, type OwnFile } from '../../platform/own-file.js';
import { removeFile } from '../../support/remove.js';
import { parseRuntimeOptions } from '../../targets/runtime-config.js';

/** A link that switches the hook on holds the file twice over, and must itself stay small enough to be read. */
const mostBytes = 256 * 1024;

/** Gives nothing for a file that is half written. Nor for another user's, whose builds could not write through a link. */
export function readOriginal(link: string): OwnFile | undefined {
  const original = readOwnFile(link, mostBytes);
  return original && parseRuntimeOptions(original.bytes) && original;
}

/** Has `makeLink` make the link, and puts that in the file's place, with no moment at which a host finds neither. */
export function replaceOriginal(link: string, target: string, original: OwnFile, makeLink: (at: string) => void): void {
  const aside = asideOf(link, target);
  try {
    linkSync(link, aside);
  } catch {
    // Some file systems have no hard links.
    copyFileSync(link, aside, constants.COPYFILE_EXCL);
    utimesSync(aside, original.stats.atime, original.stats.mtimeMs / 1000);
  }
  if (!readOwnFile(aside)?.bytes.equals(original.bytes)) throw new Error('a build or another proxy came first');
  makeLink(draftOf(aside));
  dateJustBefore(draftOf(aside), original);
  platform.files.despiteReaders(() => renameSync(draftOf(aside), link));
}

/**
 * With the original's time, a link makes no build think that something has changed. It is a trifle older, so that a
 * project which has copied the link copies the original over it in its next build.
 */
export function dateJustBefore(file: string, { stats }: OwnFile): void {
  lutimesSync(file, stats.atime, (stats.mtimeMs - 0.01) / 1000);
}

export function isSetAside(link: string, target: string): boolean {
  return isThere(asideOf(link, target));
}

/** Makes these bytes what comes back, with the mode that the file had. */
export function reviseOriginal(link: string, target: string, { bytes, stats }: OwnFile): void {
  const aside = asideOf(link, target);
  const mode = readOwnFile(aside)?.stats.mode;
  removeFile(draftOf(aside));
  writeFileSync(draftOf(aside), bytes, { flag: 'wx' });
  if (mode !== undefined) chmodSync(draftOf(aside), mode);
  utimesSync(draftOf(aside), stats.atime, stats.mtimeMs / 1000);
  renameSync(draftOf(aside), aside);
}

/** Takes the link away, and puts the original back if there is one. */
export function restoreOriginal(link: string, target: string): void {
  const aside = asideOf(link, target);
  platform.files.despiteReaders(() => (isThere(aside) ? renameSync(aside, link) : removeFile(link)));
}

/** For when someone else has taken the link away. A newer file stays, and so does the emptiness after a clean. */
export function settleOriginal(link: string, target: string): void {
  const aside = asideOf(link, target);
  if (!isThere(link) && existsSync(link.replace(/dev\.json$/, 'json'))) restoreOriginal(link, target);
  for (const file of [aside, draftOf(aside)]) if (isThere(file)) removeFile(file);
}

export function isThere(file: string): boolean {
  return attempt(() => lstatSync(file)) !== undefined;
}

/** The name is the link's own, so that two proxies never handle the same file. */
function asideOf(link: string, target: string): string {
  return `${link}.${path.basename(target, '.json')}.original`;
}

function draftOf(aside: string): string {
  return `${aside}.tmp`;
}
