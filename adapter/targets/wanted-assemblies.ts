import path from 'node:path';
import { programName } from './identify.js';
import type { Assemblies, Wanted } from './wanted.js';

/** Each is a name, with or without wildcards, or a path. */
export function assembliesNamed(given: string[], cwd: string): Assemblies {
  const paths = given.filter((each) => each.includes('/') || each.includes(path.sep));
  return { names: given.map(programName), folders: paths.map((file) => path.dirname(path.resolve(cwd, file))) };
}

/** Waits for every process that runs or loads one of these, besides what was wanted `before`. */
export function wantedAssemblies(assemblies: Assemblies, before?: Wanted): Wanted {
  const program = before?.assemblies ? before.program : before;
  const names = [...new Set([...(before?.assemblies?.names ?? []), ...assemblies.names])];
  const folders = [...new Set([...(before?.assemblies?.folders ?? []), ...assemblies.folders])];
  const criteria = {
    ...(program?.criteria ?? { names: [] }),
    assemblies: names.map((name) => name.toLowerCase()),
    assemblyFolders: folders,
  };
  const parts = { program, assemblies: { names, folders } };
  const libraries = names.filter((name) => !program?.criteria.names.includes(name.toLowerCase()));
  if (program && libraries.length === 0) return { ...program, criteria, ...parts };

  const list = libraries.join(', ') || 'the code of a breakpoint';
  const advice = `No process was seen to run or load ${list}. Check the name, and that the step which uses it is not skipped as up to date.`;
  return {
    description: `${program ? `${program.description}, or ` : ''}whatever loads ${list}`,
    criteria,
    ...parts,
    advice: () => (program ? `${advice} ${program.advice()}` : advice),
  };
}
