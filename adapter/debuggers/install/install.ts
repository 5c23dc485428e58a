import { chmodSync, existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { attempt, messageOf, ProxyError } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import { removeTree } from '../../support/remove.js';
import { download, type DownloadObserver } from './download.js';
import type { Release } from './releases.js';
import { installFolder, isOurInstall, receiptName, scratchFolder, sweepScratchFolders } from './stored.js';
import { unpackArchive } from './unpack.js';

const executableName = `netcoredbg${platform.conventions.executableSuffix}`;

/** Installs the whole release or changes nothing. Resolves with the path of the executable. */
export async function installNetcoredbg(release: Release, following: DownloadObserver): Promise<string> {
  const [folder, scratch] = [installFolder(), scratchFolder()];
  if (attempt(() => readdirSync(folder).length > 0) && !isOurInstall()) {
    throw failure(`${folder} holds files that attach-proxy did not put there. Move them, or set ATTACH_PROXY_HOME.`);
  }
  try {
    sweepScratchFolders();
    mkdirSync(scratch, { recursive: true, mode: 0o700 });
    platform.files.makePrivate(scratch);
    await download(release, path.join(scratch, 'archive'), following);
    const unpacked = await unpack(scratch);
    await checkThatItRuns(path.join(unpacked, executableName));
    writeFileSync(path.join(unpacked, receiptName), `${release.version}\n`);
    following.signal.throwIfAborted();
    replace(folder, unpacked, path.join(scratch, 'earlier'));
  } catch (error) {
    if (error instanceof ProxyError) throw error;
    throw failure(
      `Cannot install into ${folder}: ${messageOf(error)}. Make that folder writable, or set ATTACH_PROXY_HOME to another.`,
    );
  } finally {
    attempt(() => removeTree(scratch));
  }
  return path.join(folder, executableName);
}

async function unpack(scratch: string): Promise<string> {
  await unpackArchive(path.join(scratch, 'archive'), scratch);
  const unpacked = path.join(scratch, 'netcoredbg');
  if (!existsSync(path.join(unpacked, executableName)))
    throw failure(`The archive has no netcoredbg/${executableName}.`);
  chmodSync(unpacked, 0o700);
  chmodSync(path.join(unpacked, executableName), 0o755);
  return unpacked;
}

/** An installed netcoredbg becomes the default debugger, so a copy that cannot start would break a working setup. */
async function checkThatItRuns(executable: string): Promise<void> {
  const { failed, stderr, code, exitCode } = await execa(executable, ['--version'], { reject: false, timeout: 30_000 });
  if (!failed) return;
  const reason = stderr.slice(0, 300) || (code ?? `status ${exitCode}`);
  throw failure(`This release of netcoredbg does not run here (${reason}). The built-in debugger needs no install.`);
}

function replace(folder: string, replacement: string, aside: string): void {
  const hadOne = existsSync(folder);
  if (hadOne) move(folder, aside);
  try {
    move(replacement, folder);
  } catch (error) {
    if (hadOne) move(aside, folder);
    throw error;
  }
}

function move(from: string, to: string): void {
  platform.files.despiteReaders(() => renameSync(from, to));
}

function failure(message: string): ProxyError {
  return new ProxyError('install-failed', message);
}
