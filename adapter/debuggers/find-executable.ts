import path from 'node:path';
import which from 'which';

/** Looks on PATH, and then in the other folders. A name that is a path is only checked. */
export function findExecutable(name: string, otherFolders: (string | undefined)[] = []): string | undefined {
  const folders = [process.env.PATH, ...otherFolders].filter(Boolean);
  return which.sync(name, { path: folders.join(path.delimiter), nothrow: true }) ?? undefined;
}
