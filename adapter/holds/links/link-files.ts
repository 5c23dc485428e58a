// The files of a start-up link. The link lies beside the program. In the home lie its target, `OWNER.N.json`, and
// `OWNER.N.place`, which says where the link is, so that it can be removed after its owner was killed.
// A link is a symbolic link, or else a plain copy of its target.
import { constants, copyFileSync, existsSync, lstatSync, readdirSync, readFileSync } from 'node:fs';
import { symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import { isAbandoned, ownerTag } from '../../platform/ownership.js';
import { privateFolder } from '../../platform/private-folder.js';
import { home } from '../../support/places.js';
import { removeFile } from '../../support/remove.js';
import { ownEnding, targetOf } from './target-text.js';

const targetName = /^([\d-]+)\.\d+\.json$/;
let linksMade = 0;

/** Every .NET host opens this file, if there is one, before it loads the runtime. */
export function linkBeside(assembly: string): string {
  return assembly.replace(/\.dll$/, '.runtimeconfig.dev.json');
}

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
  const trial = path.join(privateFolder('links'), `${ownerTag(platform.processes)}.trial`);
  const isMade = attempt(() => (makeSymbolicLink(trial, process.execPath), lstatSync(trial).isSymbolicLink()));
  removeFile(trial);
  return isMade ?? false;
}

export function leadsTo(link: string, target: string): boolean {
  return targetOf(link) === target;
}

/** Who has the place. A link that a dead proxy left, or that was copied along with a folder, is removed first. */
export function occupantOf(link: string): 'nobody' | 'user' | 'proxy' | 'proxy-of-other-home' {
  if (!attempt(() => lstatSync(link))) return 'nobody';
  const target = targetOf(link) ?? '';
  const owner = targetName.exec(path.basename(target))?.[1];
  if (owner === undefined || path.basename(path.dirname(target)) !== 'links') return 'user';
  const isCopy = canSee(target) && placeOf(target) !== link;
  if (!isCopy && !isAbandoned(link, owner, platform.processes)) {
    return path.dirname(target) === linksFolder() ? 'proxy' : 'proxy-of-other-home';
  }
  unlink(link, target);
  return attempt(() => lstatSync(link)) ? 'user' : 'nobody';
}

export function removeLink(target: string): void {
  const link = placeOf(target);
  if (link !== undefined) unlink(link, target);
  for (const file of [target, recordOf(target)]) attempt(() => removeFile(file));
}

/** Removes the links of killed proxies. They hold nothing any more, but they are litter in a user's folder. */
export function sweepLinks(): void {
  for (const name of attempt(() => readdirSync(linksFolder())) ?? []) {
    const file = path.join(linksFolder(), name);
    if (!isAbandoned(file, name.split('.')[0]!, platform.processes)) continue;
    if (name.endsWith('.place')) removeLink(file.replace(/place$/, 'json'));
    else if (!targetName.test(name) || !existsSync(recordOf(file))) attempt(() => removeFile(file));
  }
}

/** SDKs before 6 write a file of the link's name. What they wrote through the link takes its place. */
function unlink(link: string, target: string): void {
  if (!leadsTo(link, target)) return;
  attempt(() => platform.files.despiteReaders(() => removeFile(link)));
  // Only the link's owner is sure to have no lease on the target, which would keep us waiting.
  if (placeOf(target) !== link || attempt(() => readFileSync(target, 'utf8').endsWith(ownEnding)) !== false) return;
  attempt(() => copyFileSync(target, link, constants.COPYFILE_EXCL));
}

/** Another user's home is closed to us. */
function canSee(target: string): boolean {
  return attempt(() => (lstatSync(target, { throwIfNoEntry: false }), true)) ?? false;
}

function placeOf(target: string): string | undefined {
  return attempt(() => readFileSync(recordOf(target), 'utf8'));
}

function recordOf(target: string): string {
  return target.replace(/json$/, 'place');
}

function linksFolder(): string {
  return path.join(home(), 'links');
}
