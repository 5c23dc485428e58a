// What Linux and macOS have in common.
import { chmodSync, lstatSync, readFileSync, readlinkSync, statSync, writeFileSync, type Stats } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { system, watchWithNode } from './portable.js';
import type { Conventions, FileSystem, ProcessRecord } from './types.js';

export const conventions: Conventions = {
  system,
  shell: 'sh',
  posixShell: '/bin/sh',
  executableSuffix: '',
  runsBuiltinDebugger: ['linux', 'darwin'].includes(process.platform) && process.arch.endsWith('64'),
  targetDiesWithDebugger: false,
  temporaryFolder: () => process.env.TMPDIR || '/tmp',
  neovimDataFolder: () => path.join(process.env.XDG_DATA_HOME || path.join(os.homedir(), '.local/share'), 'nvim'),
};

export const files: FileSystem = {
  foldPath: (file) => file,
  isOwn,
  otherOwnersOf,
  makePrivate,
  watchFolder: watchWithNode,
  writePrivate: (file, text) => writeFileSync(file, text, { flag: 'wx', mode: 0o600 }),
  despiteReaders: (change) => change(),
};

export function ownerName({ owner }: Pick<ProcessRecord, 'owner'>): string {
  const accounts = attempt(() => readFileSync('/etc/passwd', 'utf8')) ?? '';
  return new RegExp(`^([^:\\n]+):[^:\\n]*:${owner}:`, 'm').exec(accounts)?.[1] ?? `user ${owner}`;
}

function isOwn({ uid }: Stats): boolean {
  return uid === process.geteuid!();
}

function otherOwnersOf(file: string): string[] {
  const link = attempt(() => lstatSync(file, { throwIfNoEntry: false }));
  const all = link?.isSymbolicLink() ? [link, attempt(() => statSync(file))] : [link];
  return all.flatMap((stats) =>
    !stats || isOwn(stats) || isRoots(stats) || hasRunSudo(stats) ? [] : ownerName({ owner: stats.uid }),
  );
}

function hasRunSudo({ uid }: Stats): boolean {
  return process.geteuid!() === 0 && process.env.SUDO_UID === String(uid);
}

/** Also checks each folder and symbolic link on the path, since a user who can rename one can replace this folder. */
function makePrivate(folder: string): void {
  const stats = statSync(folder);
  if (!isOwn(stats)) throw new Error('it belongs to another user');
  if (stats.mode & 0o077) chmodSync(folder, 0o700);
  for (const step of stepsTo(folder)) {
    const stats = lstatSync(step);
    if (!isOwn(stats) && !isRoots(stats)) throw new Error(`${step} belongs to ${ownerName({ owner: stats.uid })}`);
    if (stats.isDirectory() && isOpenToOthers(stats)) throw new Error(`other users can write to ${step}`);
  }
}

/** Every folder and link that the system passes through to reach the file. */
function* stepsTo(file: string): Generator<string> {
  const names = file.split('/');
  let reached = '/';
  yield reached;
  while (names.length > 0) {
    const step = path.join(reached, names.shift()!);
    yield step;
    const target = attempt(() => readlinkSync(step));
    if (target !== undefined) names.unshift(...target.split('/'));
    reached = target === undefined ? step : path.isAbsolute(target) ? '/' : reached;
  }
}

/** Whether root owns the file. In a user namespace root's files have another uid, which is that of `/`. */
function isRoots({ uid }: Stats): boolean {
  return uid === 0 || uid === statSync('/').uid;
}

/** Whether other users can rename what is in a folder. In a sticky folder such as /tmp, only a file's owner can. */
function isOpenToOthers({ mode, gid }: Stats): boolean {
  if (mode & 0o1000) return false;
  return (mode & 0o002) !== 0 || ((mode & 0o020) !== 0 && !isPersonalGroup(gid));
}

/** Many systems give each user a private group with the user's name, and make new files writable by that group. */
function isPersonalGroup(gid: number): boolean {
  const groups = attempt(() => readFileSync('/etc/group', 'utf8')) ?? '';
  const [, name, members] = new RegExp(`^([^:\\n]+):[^:\\n]*:${gid}:(.*)$`, 'm').exec(groups) ?? [];
  const user = attempt(() => os.userInfo().username);
  return gid === 0 || (name !== undefined && name === user && (members === '' || members === user));
}
