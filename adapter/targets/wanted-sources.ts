// A source file that no project compiles, such as a build script, is looked for in the symbols of whatever is loaded.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { hasSymbols } from '../symbols/files.js';
import { readSymbols } from '../symbols/symbols.js';
import { unleased } from '../support/leased-copies.js';
import { programName } from './identify.js';
import { Matcher, type Criteria, type Verdict } from './matcher.js';
import type { Target } from './target.js';

/** Judges a process by the source files of its program, and of the assembly that it has just loaded. */
export function judgeBySources(target: Target, criteria: Criteria): Verdict | undefined {
  const { sources = [] } = criteria;
  if (sources.length === 0) return undefined;
  const entry = { name: programName(target.program), file: target.program };
  // An assembly with no file may be a script compiled in memory. Only a debugger can read its symbols, so it matches.
  const assembly = [target.assembly, entry].find((each) => each && (!each.file || isBuiltFrom(each.file, sources)));
  const assemblies = assembly && [assembly.name.toLowerCase()];
  return assemblies && new Matcher({ ...criteria, assemblies }).judgeTarget(target);
}

/** Compares only file names, since the assembly may have been built in another folder or on another system. */
function isBuiltFrom(assembly: string, sources: string[]): boolean {
  if (!hasSymbols(assembly)) return false;
  const symbols = readSymbols(assembly, (name) => readFileSync(unleased(path.join(path.dirname(assembly), name))));
  const nameOf = (file: string): string => path.win32.basename(file).toLowerCase();
  const wanted = new Set(sources.map(nameOf));
  return typeof symbols !== 'string' && symbols.pdb.documents.some((document) => wanted.has(nameOf(document)));
}
