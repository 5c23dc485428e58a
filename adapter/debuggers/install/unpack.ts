import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { unzipSync } from 'fflate';
import { messageOf, ProxyError } from '../../../protocol/errors.js';
import { findExecutable } from '../../support/find-executable.js';

/** Unpacks a zip or a tar file. Zip files are unpacked in this process, since no unzip command is on every machine. */
export async function unpackArchive(archive: string, folder: string): Promise<void> {
  const bytes = readFileSync(archive);
  if (bytes.toString('latin1', 0, 2) === 'PK') return unzip(bytes, folder);
  const tar = findExecutable('tar');
  if (!tar) throw failure('Unpacking netcoredbg needs the tar command. Install it, and try again.');
  const { failed, stderr } = await execa(tar, ['--no-same-owner', '-xf', archive], {
    cwd: folder,
    reject: false,
  });
  if (failed) throw failure(`tar could not unpack netcoredbg: ${stderr.slice(0, 300)}`);
}

function unzip(bytes: Buffer, folder: string): void {
  for (const [entry, content] of Object.entries(entriesOf(bytes))) {
    // Some Windows tools write backslashes in the names of entries.
    const name = entry.replaceAll('\\', '/');
    if (name.split('/').includes('..'))
      throw failure(`The archive's entry ${entry} points outside its folder. Download the archive again.`);
    if (name.endsWith('/')) continue;
    const file = path.join(folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, content);
  }
}

function entriesOf(zip: Buffer): Record<string, Uint8Array> {
  try {
    return unzipSync(zip);
  } catch (error) {
    throw failure(`The zip file of netcoredbg is damaged (${messageOf(error)}). Get it again.`);
  }
}

function failure(message: string): ProxyError {
  return new ProxyError('install-failed', message);
}
