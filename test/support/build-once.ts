import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';

/** Fills a folder unless it exists. The folder appears atomically, so concurrent test runs may share it. */
export async function buildOnce(folder: string, fill: (scratch: string) => Promise<unknown>) {
  if (existsSync(folder)) return folder;
  mkdirSync(path.dirname(folder), { recursive: true });
  const scratch = mkdtempSync(`${folder}.`);
  try {
    await fill(scratch);
    // Another run may have finished the same work meanwhile.
    if (!existsSync(folder)) renameSync(scratch, folder);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}
