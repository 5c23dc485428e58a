import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { Assembly } from './assembly.js';
import { bundledProgram } from './bundle.js';
import type { ReadByName } from './files.js';
import { Pdb } from './pdb.js';

export interface Symbols {
  assembly: Assembly;
  pdb: Pdb;
}

/** Reads an assembly's symbols, embedded or beside it. On failure, returns a message with the reason and the remedy. */
export function readSymbols(file: string, read: ReadByName): Symbols | string {
  const name = path.basename(file);
  const assembly = attempt(() => assemblyIn(name, read(name)));
  if (!assembly) return `${name} has no symbols that can be read. Wait for the assembly that holds your code instead`;

  const embedded = attempt(() => new Pdb(assembly.embeddedPdb!));
  if (embedded) return { assembly, pdb: embedded };

  const reference = attempt(() => assembly.pdbReference);
  const pdbName = path.win32.basename(reference?.path ?? `${path.parse(file).name}.pdb`);
  const bytes = attempt(() => read(pdbName));
  if (!bytes) return `${name} has no symbols. Build it with DebugType set to portable, and keep ${pdbName} beside it`;
  const pdb = attempt(() => new Pdb(bytes));
  if (!pdb) return `The symbols in ${pdbName} are damaged or not portable. Build it with DebugType set to portable`;
  return reference?.id.equals(pdb.id)
    ? { assembly, pdb }
    : `The symbols in ${pdbName} are of another build. Build ${name} again`;
}

function assemblyIn(name: string, bytes: Buffer): Assembly {
  return new Assembly((name.endsWith('.dll') ? undefined : bundledProgram(bytes)) ?? bytes);
}
