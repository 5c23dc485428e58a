import { readdirSync, statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import path from 'node:path';
import { attempt, ProxyError } from '../../protocol/errors.js';
import { isFileBasedApp } from './file-based-app.js';
import { isFilter, isProject, isSolution, projectsInSolution } from './solution.js';
import { Trust } from './trust.js';

export interface Found {
  /** The folder that the user named, or the folder of the file that the user named. */
  folder: string;
  /** Never empty. `solutionFolder` is what `SolutionDir` would be in a build of the project's solution. */
  projects: { file: string; solutionFolder?: string }[];
}

const deepestLevel = 5;
const skippedFolders = /^(\..*|bin|obj|node_modules)$/;
const cure = 'Give "project" (--project) the path of one, or name the program with "processName" (--wait).';

/** The projects that a project file, a solution, a filter, a file-based app or a folder stands for. */
export async function findProjects(location: string, signal: AbortSignal, trust = new Trust()): Promise<Found> {
  const stats = attempt(() => statSync(location));
  if (!stats)
    throw new ProxyError('no-project', `There is no project, solution or folder at ${location}. ${cure}`, {
      option: 'project',
    });
  if (
    !stats.isDirectory() &&
    !(stats.isFile() && [isProject, isSolution, isFilter, isFileBasedApp].some((is) => is(location)))
  ) {
    const expected = 'a .csproj, .fsproj, .vbproj, .sln, .slnx, .slnf or .cs file, or a folder';
    throw new ProxyError('usage', `"project" (--project) must be ${expected}, but got ${location}.`, {
      option: 'project',
    });
  }

  const files = stats.isDirectory() ? await filesUnder(location, 0, signal) : [location];
  const listed = files
    .filter((file) => (isSolution(file) || isFilter(file)) && trust.admitsSolution(file))
    .flatMap(projectsInSolution);
  const known = new Map<string, string | undefined>();
  const loose = files
    .filter((file) => isProject(file) || isFileBasedApp(file))
    .map((file) => ({ file, solutionFolder: solutionFolderAbove(file, trust, known) }));
  const projects = [...new Map([...loose, ...listed].map((project) => [project.file, project])).values()];
  if (projects.length === 0) {
    const none = `There is no C#, F# or Visual Basic project in ${location}. ${cure}`;
    throw new ProxyError('no-project', trust.explanation ?? none, { option: 'project' });
  }
  return { folder: stats.isDirectory() ? location : path.dirname(location), projects };
}

/** The solutions and projects in a folder. Its subfolders are searched only if the folder itself has none. */
async function filesUnder(folder: string, level: number, signal: AbortSignal): Promise<string[]> {
  signal.throwIfAborted();
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const here = entries.filter((entry) => !entry.isDirectory() && isBuildFile(entry.name));
  if (here.length > 0 || level === deepestLevel) return here.map(({ name }) => path.join(folder, name));

  const below = entries.filter((entry) => entry.isDirectory() && !skippedFolders.test(entry.name));
  return (await Promise.all(below.map(({ name }) => filesUnder(path.join(folder, name), level + 1, signal)))).flat();
}

// A name that starts with a dot is an editor's lock file, or a `._` file that macOS writes on other systems' disks.
function isBuildFile(name: string): boolean {
  return !name.startsWith('.') && (isSolution(name) || isProject(name));
}

/** The nearest folder above the file that has a solution. `known` caches the answers, since projects share folders. */
export function solutionFolderAbove(
  file: string,
  trust: Trust,
  known = new Map<string, string | undefined>(),
): string | undefined {
  const folder = path.dirname(file);
  if (folder !== file && !known.has(folder)) {
    const hasSolution = attempt(() => readdirSync(folder))?.some(
      (name) => isSolution(name) && trust.allows(path.join(folder, name)),
    );
    known.set(folder, hasSolution ? folder : solutionFolderAbove(folder, trust, known));
  }
  return known.get(folder);
}
