import { readdirSync } from 'node:fs';
import path from 'node:path';
import { attempt, ProxyError } from '../../protocol/errors.js';
import { wantedAssemblies } from './wanted-assemblies.js';
import type { Wanted } from './wanted.js';
import { isFileBasedApp } from '../projects/file-based-app.js';
import { findProjects } from '../projects/find-projects.js';
import { askMsbuild, type Build } from '../projects/msbuild.js';
import { isLibrary, isTest, startupBuilds } from '../projects/startup-project.js';
import { Trust } from '../projects/trust.js';

/**
 * Waits for the program of a project, a solution or a folder, in any configuration, whether or not it is built yet. If
 * the only project is a library, this waits for any process that loads its assembly.
 */
export async function wantedProject(location: string, signal: AbortSignal, trust = new Trust()): Promise<Wanted> {
  const { folder, projects } = await findProjects(location, signal, trust);
  const found = { folder, projects: projects.filter(({ file }) => trust.admitsProject(file, folder)) };
  if (found.projects.length === 0) throw new ProxyError('no-project', trust.explanation!, { option: 'project' });
  trust.tell();
  const answer = await askMsbuild(found, signal);
  const { builds } = answer;
  if (found.projects.length > 1 || builds.length === 0 || !builds.every(isLibrary)) {
    return wantedProgram(startupBuilds(location, found, answer));
  }
  return wantedAssemblies({ names: builds.map(({ TargetName }) => TargetName), folders: builds.flatMap(foldersOf) });
}

export function wantedProgram(builds: Build[]): Wanted {
  const project = builds[0]!.Project;
  const assemblies = unique(builds.map(({ TargetName }) => TargetName));
  const folders = unique(builds.flatMap(foldersOf));
  const hasTests = builds.some(isTest);
  // `dotnet test` loads most test projects into a host that the build copies beside them.
  const names = hasTests ? [...assemblies, 'testhost'] : assemblies;
  return {
    description: `${names.join(' or ')} (${path.basename(project)})`,
    arrival: (isCertain) => `${assemblies[0]} ${isCertain ? 'started' : 'was seen to start'}`,
    criteria: { names: names.map((name) => name.toLowerCase()), folders },
    advice() {
      const built = findAssembly(assemblies, folders);
      const run = hasTests
        ? 'dotnet test'
        : isFileBasedApp(project)
          ? `dotnet run ${path.basename(project)}`
          : 'dotnet run';
      return built
        ? `It is built as ${built}. Start it from there, for example with "${run}".`
        : `There is no ${assemblies[0]}.dll in ${builds[0]!.TargetDir} yet. Build and start it with "${run}".`;
    },
  };
}

/** The folders that a build may write to. They are broad enough for a configuration or runtime chosen by a flag. */
export function foldersOf({ Project, TargetDir, BaseOutputPath, PublishDir, ArtifactsPivots }: Build): string[] {
  const resolve = (folder: string): string => path.resolve(path.dirname(Project), folder.replaceAll('\\', '/'));
  return [TargetDir, BaseOutputPath, PublishDir]
    .filter(Boolean)
    .map(resolve)
    .map((folder) => (path.basename(folder) === ArtifactsPivots ? path.dirname(folder) : folder));
}

function findAssembly(assemblies: string[], folders: string[]): string | undefined {
  for (const folder of folders) {
    const files = attempt(() => readdirSync(folder, { recursive: true, encoding: 'utf8' }));
    const file = files?.find((each) => assemblies.some((name) => path.basename(each) === `${name}.dll`));
    if (file) return path.join(folder, file);
  }
  return undefined;
}

function unique(items: string[]): string[] {
  return [...new Set(items)];
}
