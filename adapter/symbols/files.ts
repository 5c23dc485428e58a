import { closeSync, existsSync, fstatSync, openSync, readdirSync, readFileSync, readSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { unleased } from '../support/leased-copies.js';
import { Cursor } from './bytes.js';
import { DebugEntry, PeFile } from './pe-file.js';

/** Returns the bytes of the fetched file or of a file beside it, given the name without a folder. Throws on failure. */
export type ReadByName = (name: string) => Buffer;

/** Access to the files of the machine that a target runs on. The methods may be slow, but they never reject. */
export interface Files {
  hasSymbols(assembly: string): Promise<boolean>;
  /** The assemblies in the same folder that have symbols. */
  neighboursOf(assembly: string): Promise<string[]>;
  /** Resolves once the file, and any PDB that belongs to it, can be read synchronously. */
  fetch(file: string): Promise<ReadByName>;
}

export const localFiles: Files = {
  hasSymbols: async (assembly) => hasSymbols(assembly),
  async neighboursOf(assembly) {
    const names = attempt(() => readdirSync(path.dirname(assembly)))?.filter((name) => name.endsWith('.dll')) ?? [];
    return names.map((name) => path.join(path.dirname(assembly), name)).filter(hasSymbols);
  },
  fetch: async (file) => (name) => readFileSync(unleased(path.join(path.dirname(file), name))),
};

/**
 * Whether an assembly has a PDB embedded or beside it. Reads only headers, since most loaded assemblies have no PDB.
 */
export function hasSymbols(file: string): boolean {
  const isBeside = (pdb: string): boolean => existsSync(path.join(path.dirname(file), path.win32.basename(pdb)));
  if (isBeside(`${path.parse(file).name}.pdb`)) return true;
  const found = attempt(() =>
    withPeFile(file, (pe) => {
      if (pe.debugData(DebugEntry.embeddedPdb)) return true;
      const reference = pe.debugData(DebugEntry.codeView);
      return reference && isBeside(new Cursor(reference, 24).text());
    }),
  );
  return found ?? false;
}

function withPeFile<T>(file: string, use: (pe: PeFile) => T): T {
  const descriptor = openSync(unleased(file), 'r');
  try {
    const fileBytes = fstatSync(descriptor).size;
    const read = (offset: number, size: number): Buffer => {
      const bytes = Buffer.alloc(Math.min(size, fileBytes));
      return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, offset));
    };
    return use(new PeFile(read));
  } finally {
    closeSync(descriptor);
  }
}
