import { existsSync } from 'node:fs';
import path from 'node:path';
import { ProxyError } from '../../protocol/errors.js';
import type { Notify } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { isFileBasedApp } from '../projects/file-based-app.js';
import { findProjects, solutionFolderAbove, type Found } from '../projects/find-projects.js';
import { factsInProjectText } from '../projects/project-text.js';
import { askMsbuild, type Build } from '../projects/msbuild.js';
import { intendedName, ownersOf } from '../projects/owners.js';
import { isStartupCandidate } from '../projects/startup-project.js';
import type { Trust } from '../projects/trust.js';
import { wantedAssemblies } from './wanted-assemblies.js';
import { foldersOf, wantedProgram } from './wanted-project.js';
import type { Assemblies, Wanted } from './wanted.js';

type Project = Found['projects'][number];

/** With no target named, the breakpoints say what is meant: the assemblies of the projects that own their files. */
export class WantedByBreakpoints {
  private readonly sources = new Set<string>();
  private readonly owners = new Set<string>();
  private readonly assemblies: Required<Assemblies> = { names: [], folders: [], sources: [] };
  private projects: Project[] | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly signal: AbortSignal,
    private readonly trust: Trust,
    private readonly notice: Notify,
  ) {}

  /**
   * Wants the assemblies of these files, and the folder's startup project if it has one. Returns undefined if the files
   * do not say what to wait for.
   */
  async first(sources: string[], wantsWorkspace: boolean): Promise<Wanted | undefined> {
    if (wantsWorkspace) this.projects = await projectsIn(this.settings.cwd, this.signal, this.trust);
    // A project file counts as a source of its own project, so this makes every project in the workspace wanted.
    const owners = await this.newOwnersOf([...sources, ...(this.projects?.map(({ file }) => file) ?? [])]);
    if (owners.length + this.assemblies.sources.length === 0) return undefined;
    const candidates = this.settings.assembly ? [] : startupCandidates(this.projects!);
    const builds = await this.learn(owners, candidates);
    const programs = builds.filter((build) => isStartupCandidate(build) && candidates.some(isOf(build)));
    const hasStartup = new Set(programs.map(({ Project }) => Project)).size === 1;
    const startup = hasStartup ? wantedProgram(programs) : undefined;
    // A command decides what runs, and it may never run the startup project.
    if (startup) startup.criteria.isProgramGuessed = this.settings.command !== undefined;
    return wantedAssemblies(this.assemblies, startup);
  }

  /** Returns all the assemblies that are wanted by now, or undefined if these files add none. */
  async more(sources: string[]): Promise<Assemblies | undefined> {
    const before = this.assemblies.sources.length;
    const owners = await this.newOwnersOf(sources);
    if (owners.length === 0 && this.assemblies.sources.length === before) return undefined;
    await this.learn(owners, []);
    return this.assemblies;
  }

  /**
   * Picks the file-based app among the sources: the file that the command names, or the only one if no project exists.
   */
  fileBasedApp(sources: string[]): string | undefined {
    const { cwd, command = [] } = this.settings;
    const files = sources
      .map((source) => path.resolve(cwd, source))
      .filter((file) => isFileBasedApp(file) && existsSync(file));
    const named = files.find((file) => command.some((word) => path.resolve(cwd, word) === file));
    return named ?? (files.length === 1 && this.projects?.length === 0 ? files[0] : undefined);
  }

  private async newOwnersOf(sources: string[]): Promise<Project[]> {
    const { cwd } = this.settings;
    const fresh = sources.filter((source) => !this.sources.has(source) && this.sources.add(source));
    if (fresh.length === 0) return [];
    const projects = (this.projects ??= await projectsIn(cwd, this.signal, this.trust));
    const others = projects.map(({ file }) => file);
    const owners = fresh.map((source) => ownersOf(source, cwd, others));
    const app = this.owners.size + owners.flat().length === 0 ? this.fileBasedApp(sources) : undefined;
    for (const [index, source] of fresh.entries()) {
      if (owners[index]!.length === 0 && path.resolve(cwd, source) !== app) this.addUnowned(source);
    }
    return owners
      .flat()
      .filter((file) => !this.owners.has(file) && this.owners.add(file))
      .map(
        (file) =>
          projects.find((each) => each.file === file) ?? {
            file,
            solutionFolder: solutionFolderAbove(file, this.trust),
          },
      );
  }

  private addUnowned(source: string): void {
    const { command, cwd, onlyHooked } = this.settings;
    const hasHook = command ?? onlyHooked;
    if (hasHook) this.assemblies.sources.push(source);
    const sequel = hasHook
      ? `so attach-proxy will look for it in the symbols of ${command ? 'whatever the command runs' : 'each program'}.`
      : 'so attach-proxy cannot tell which process runs it. Start that process with "-- COMMAND", or name it with --wait.';
    const [name, intended] = [path.basename(source), intendedName(source, cwd)];
    const message = intended
      ? `There is no file named ${name} in this folder. Did you mean ${intended}?`
      : `No project here compiles ${name}, ${sequel}`;
    this.notice('unowned-file', message, source);
  }

  /**
   * Adds the assembly names and folders of the `owners`. The hook needs only names, so when it is the hold, MSBuild is
   * not asked about a project whose text already gives the name.
   */
  private async learn(owners: Project[], candidates: Project[]): Promise<Build[]> {
    const { cwd, command, onlyHooked } = this.settings;
    const unclear = owners.filter(
      ({ file }) => !(command ?? onlyHooked) || factsInProjectText(file).name === undefined,
    );
    const projects = [...new Set([...unclear, ...candidates])].filter(({ file }) =>
      this.trust.admitsProject(file, cwd),
    );
    this.trust.tell();
    const { builds } = projects.length > 0 ? await askMsbuild({ folder: cwd, projects }, this.signal) : { builds: [] };
    for (const owner of owners) {
      const own = builds.filter((build) => isOf(build)(owner));
      const { dir, name } = path.parse(owner.file);
      this.assemblies.names.push(...(own.length > 0 ? own.map(({ TargetName }) => TargetName) : [name]));
      this.assemblies.folders.push(...(own.length > 0 ? own.flatMap(foldersOf) : [path.join(dir, 'bin')]));
    }
    return builds;
  }
}

/** The projects to ask MSBuild about to find the startup project. If two are certainly programs, there is none. */
function startupCandidates(projects: Project[]): Project[] {
  const verdicts = projects.map(({ file }) => factsInProjectText(file).isProgram);
  return verdicts.filter(Boolean).length > 1 ? [] : projects.filter((_, index) => verdicts[index] !== false);
}

async function projectsIn(folder: string, signal: AbortSignal, trust: Trust): Promise<Project[]> {
  try {
    return (await findProjects(folder, signal, trust)).projects;
  } catch (error) {
    if (error instanceof ProxyError && error.code === 'no-project') return [];
    throw error;
  }
}

function isOf(build: Build): (project: Project) => boolean {
  return ({ file }) => file === build.Project;
}
