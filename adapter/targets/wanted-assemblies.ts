import path from 'node:path';
import { programName } from './identify.js';
import type { Assemblies, Wanted } from './wanted.js';

/** Each item of `given` is a name, with or without wildcards, or a path. */
export function assembliesNamed(given: string[], cwd: string): Assemblies {
  const paths = given.filter((each) => each.includes('/') || each.includes(path.sep));
  return { names: given.map(programName), folders: paths.map((file) => path.dirname(path.resolve(cwd, file))) };
}

/** Waits for every process that runs or loads one of the `added` assemblies, as well as what was wanted `before`. */
export function wantedAssemblies(added: Assemblies, before?: Wanted): Wanted {
  const program = before?.assemblies ? before.program : before;
  const merged = (key: keyof Assemblies): string[] => [
    ...new Set([...(before?.assemblies?.[key] ?? []), ...(added[key] ?? [])]),
  ];
  const assemblies = { names: merged('names'), folders: merged('folders'), sources: merged('sources') };
  const isProgram = (name: string): boolean => program?.criteria.names.includes(name.toLowerCase()) ?? false;
  const isProgramMeant = program && (!program.criteria.isProgramGuessed || assemblies.names.some(isProgram));
  const criteria = {
    ...(program?.criteria ?? { names: [] }),
    isProgramGuessed: program && !isProgramMeant,
    assemblies: assemblies.names.map((name) => name.toLowerCase()),
    assemblyFolders: assemblies.folders,
    sources: assemblies.sources,
  };
  const sources = assemblies.sources.map((file) => `the code of ${path.basename(file)}`);
  const code = [...assemblies.names.filter((name) => !isProgram(name)), ...sources].join(', ');
  if (program && !code) return { ...program, criteria, program, assemblies };

  const loaded = code || 'the code of a breakpoint';
  return {
    description: `${isProgramMeant ? `${program.description}, or ` : ''}whatever loads ${loaded}`,
    arrival: (isCertain) => `anything ${isCertain ? 'loaded' : 'was seen to load'} ${loaded}`,
    advice: () =>
      assemblies.names.length === 0 && sources.length > 0
        ? 'Check the name of the file. If the program that runs it waits for a debugger first, name that program with --wait.'
        : 'Check that the step which uses that code is run, and is not skipped as up to date.',
    criteria,
    program,
    assemblies,
  };
}
