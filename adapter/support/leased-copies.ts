// Opening a leased file blocks until the holder of the lease lets go. A proxy that opened a leased assembly to read its
// symbols would wait for itself, or for a parent session that is in turn waiting for it. So the holder of the lease
// keeps a copy of the assembly, and proxies read the copy.
import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { home } from './places.js';

/** The end of the name of this file's copy. It changes whenever the file does, so a stale copy is never used. */
export function copySuffixOf(file: string): string {
  const { dev, ino, size, mtimeNs } = statSync(file, { bigint: true });
  return `.${dev}-${ino}-${size}-${mtimeNs}.dll`;
}

/** A path from which the assembly can be read without blocking: its copy if it is leased, or else the file itself. */
export function unleased(assembly: string): string {
  const folder = path.join(home(), 'links');
  const copies = attempt(() => readdirSync(folder))?.filter((name) => name.endsWith('.dll')) ?? [];
  const suffix = copies.length > 0 ? attempt(() => copySuffixOf(assembly)) : undefined;
  const copy = suffix && copies.find((name) => name.endsWith(suffix));
  return copy ? path.join(folder, copy) : assembly;
}
