// The "original" is a program's own runtimeconfig.dev.json, which a start-up link replaces. It is kept under another
// name in the same folder, so that it is not lost if attach-proxy's own folder is deleted.
import { chmodSync, constants, copyFileSync, existsSync, linkSync, lstatSync, lutimesSync } from 'node:fs';
import { renameSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import { readOwnFile, type OwnFile } from '../../platform/own-file.js';
import { removeFile } from '../../support/remove.js';
import { parseRuntimeOptions } from '../../targets/runtime-config.js';

/** A link that switches the hook on contains the original twice, and must stay within the limit of `readOwnFile`. */
const mostBytes = 256 * 1024;

/**
 * Returns undefined for a half-written file, and for another user's file, whose builds could not write through a link.
 */
export function readOriginal(link: string): OwnFile | undefined {
  const original = readOwnFile(link, mostBytes);
  return original && parseRuntimeOptions(original.bytes) && original;
}

/** Sets the original aside and renames a link from `makeLink` over it, so that a host always finds one or the other. */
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
 * Gives the file nearly the original's modification time, so that no build thinks that something has changed. The time
 * is slightly earlier, so that a project which has copied the link copies the original over it in its next build.
 */
export function dateJustBefore(file: string, { stats }: OwnFile): void {
  lutimesSync(file, stats.atime, (stats.mtimeMs - 0.01) / 1000);
}

export function isSetAside(link: string, target: string): boolean {
  return isThere(asideOf(link, target));
}

/** Replaces the contents of the original that was set aside, and keeps its file mode. */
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

/**
 * Cleans up after something else has removed or replaced the link. The original is put back, unless a newer file is in
 * its place or a clean has removed the program.
 */
export function settleOriginal(link: string, target: string): void {
  const aside = asideOf(link, target);
  if (!isThere(link) && existsSync(link.replace(/dev\.json$/, 'json'))) restoreOriginal(link, target);
  for (const file of [aside, draftOf(aside)]) if (isThere(file)) removeFile(file);
}

export function isThere(file: string): boolean {
  return attempt(() => lstatSync(file)) !== undefined;
}

/** Where the original is set aside. The name is unique to the link, so that two proxies never handle the same file. */
function asideOf(link: string, target: string): string {
  return `${link}.${path.basename(target, '.json')}.original`;
}

function draftOf(aside: string): string {
  return `${aside}.tmp`;
}
