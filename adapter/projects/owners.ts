import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { isProject } from './solution.js';

/** A script may be in a project's folder, but it is compiled by whatever runs it. */
const script = /\.(csx|cake|fsx)$/i;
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

function filesEndingIn(ending: string, cwd: string): string[] {
  const [files, folders] = [[] as string[], [cwd]];
  for (let index = 0; index < Math.min(folders.length, mostFolders); index++) {
    for (const entry of attempt(() => readdirSync(folders[index]!, { withFileTypes: true })) ?? []) {
      const file = path.join(folders[index]!, entry.name);
      if (entry.isDirectory() && !skippedFolders.test(entry.name)) folders.push(file);
      else if (file.toLowerCase().endsWith(`${path.sep}${ending}`.toLowerCase())) files.push(file);
    }
  }
  return files;
}
