import os from 'node:os';
import path from 'node:path';
import which from 'which';
import { ProxyError } from '../../protocol/errors.js';

/**
 * Looks for a program on PATH, and then in `otherFolders`. If the name is a path, only that path is checked.
 *
 * Unlike Windows, this never searches the working folder or a folder relative to it, because the working folder may be
 * an untrusted repository that was just cloned.
 */
export function findExecutable(
  name: string,
  otherFolders: (string | undefined)[] = [],
  { PATH = '', PATHEXT }: NodeJS.ProcessEnv = process.env,
): string | undefined {
  const folders = [...PATH.split(path.delimiter), ...otherFolders]
    .map((folder = '') => folder.replace(/^"(.*)"$/, '$1'))
    .filter((folder) => path.isAbsolute(folder));
  for (const file of isBareName(name) ? folders.map((folder) => path.join(folder, name)) : [name]) {
    const found = which.sync(file, { pathExt: PATHEXT, nothrow: true });
    if (found) return found;
  }
  return undefined;
}

export function isBareName(program: string): boolean {
  return path.basename(program) === program;
}

export function findDotnet(): string {
  const usualFolders = [
    process.env.DOTNET_ROOT,
    path.join(os.homedir(), '.dotnet'),
    ...['/usr/share/dotnet', '/usr/lib/dotnet', '/usr/local/share/dotnet'],
    process.env.ProgramFiles && path.join(process.env.ProgramFiles, 'dotnet'),
  ];
  const dotnet = findExecutable('dotnet', usualFolders);
  if (dotnet) return dotnet;
  const message = 'The dotnet command was not found. Install .NET 8 or later and put it on PATH, or set DOTNET_ROOT.';
  throw new ProxyError('debugger-missing', message);
}
