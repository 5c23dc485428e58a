import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { closest, distance } from 'fastest-levenshtein';
import { attempt } from '../../protocol/errors.js';
import { isProject } from './solution.js';

/** A script may be in a project's folder, but it is compiled by whatever runs it. */
const script = /\.(csx|cake|fsx)$/i;
const mostTypos = 2;
const mostFolders = 20_000;
const skippedFolders = /^(\..*|bin|obj|node_modules)$/;

/**
 * The projects that compile a source file: those in the nearest folder above it that has any, or else those among
 * `others` that mention the file. A relative `source` stands for every file below `cwd` whose path ends that way.
 */
export function ownersOf(source: string, cwd: string, others: string[]): string[] {
  if (script.test(source)) return [];
  const files = path.isAbsolute(source) ? [source] : filesEndingIn(path.normalize(source), cwd);
  return files.flatMap((file) => projectsAbove(file) ?? others.filter((project) => mayLink(project, file)));
}

function projectsAbove(file: string): string[] | undefined {
  const folder = path.dirname(file);
  if (folder === file) return undefined;
  const names = attempt(() => readdirSync(folder))?.filter((name) => !name.startsWith('.') && isProject(name));
  return names?.length ? names.map((name) => path.join(folder, name)) : projectsAbove(folder);
}

/** A shared file is linked by its own name, or by a pattern or an import that names its folder. */
function mayLink(project: string, file: string): boolean {
  const text = attempt(() => readFileSync(project, 'utf8').replaceAll('\\', '/')) ?? '';
  return text.includes(`/${path.basename(file)}"`) || text.includes(`/${path.basename(path.dirname(file))}/`);
}

/** For a source that does not exist, returns the name of the file below `cwd` that it is probably a misspelling of. */
export function intendedName(source: string, cwd: string): string | undefined {
  if (existsSync(path.resolve(cwd, source))) return undefined;
  const [given, names] = [path.basename(source), filesBelow(cwd).map((file) => path.basename(file))];
  const nearest = names.length > 0 ? closest(given, names) : given;
  return nearest !== given && distance(given, nearest) <= mostTypos ? nearest : undefined;
}

function filesEndingIn(ending: string, cwd: string): string[] {
  return filesBelow(cwd).filter((file) => file.toLowerCase().endsWith(`${path.sep}${ending}`.toLowerCase()));
}

function filesBelow(cwd: string): string[] {
  const [files, folders] = [[] as string[], [cwd]];
  for (let index = 0; index < Math.min(folders.length, mostFolders); index++) {
    for (const entry of attempt(() => readdirSync(folders[index]!, { withFileTypes: true })) ?? []) {
      const file = path.join(folders[index]!, entry.name);
      if (entry.isDirectory() && !skippedFolders.test(entry.name)) folders.push(file);
      else files.push(file);
    }
  }
  return files;
}
