import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Notify } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { realPath } from '../platform/real-path.js';
import { isFileBasedApp } from '../projects/file-based-app.js';
import { localTools } from '../projects/tools.js';
import { Trust } from '../projects/trust.js';
import { programName } from './identify.js';
import { fitsAnyName, type Criteria } from './matcher.js';
import { assembliesNamed, wantedAssemblies } from './wanted-assemblies.js';
import { WantedByBreakpoints } from './wanted-by-breakpoints.js';
import { wantedProject } from './wanted-project.js';
import type { Wanted } from './wanted.js';

/** `sources` are the files that have breakpoints. With `wantsWorkspace`, every project counts as if it had one. */
export async function resolveWanted(
  settings: Settings,
  signal: AbortSignal,
  sources: string[] = [],
  notice: Notify = () => {},
  wantsWorkspace = false,
): Promise<Wanted> {
  const { processName, assembly, argsPattern, cwd } = settings;
  const isSourceHere = processName && isFileBasedApp(processName) && existsSync(path.resolve(cwd, processName));
  const named = isSourceHere ? processName : settings.project;
  const project = named === undefined ? undefined : path.resolve(cwd, named);
  const trust = new Trust(project, (explanation) => notice('foreign-project', explanation));
  const wanted = settings.followsBreakpoints
    ? await wantedByBreakpoints(settings, signal, sources, trust, notice, wantsWorkspace)
    : project !== undefined
      ? await wantedProject(project, signal, trust)
      : assembly
        ? wantedAssemblies(assembliesNamed(assembly, cwd))
        : wantedByName(settings);
  return { ...wanted, criteria: { ...wanted.criteria, argsPattern } };
}

async function wantedByBreakpoints(
  settings: Settings,
  signal: AbortSignal,
  sources: string[],
  trust: Trust,
  notice: Notify,
  wantsWorkspace: boolean,
): Promise<Wanted> {
  const byBreakpoints = new WantedByBreakpoints(settings, signal, trust, notice);
  const first =
    (await byBreakpoints.first(sources, wantsWorkspace)) ??
    (settings.assembly
      ? wantedAssemblies({ names: [], folders: [] })
      : await wantedProject(byBreakpoints.fileBasedApp(sources) ?? settings.cwd, signal, trust));
  const widen = async (all: string[]): Promise<Wanted | undefined> => {
    const assemblies = await byBreakpoints.more(all);
    return assemblies && { ...wantedAssemblies(assemblies, first), widen };
  };
  return { ...first, widen };
}

function wantedByName({ processName, agent, argsPattern, cwd }: Settings): Wanted {
  const subject = processName ?? (agent ? 'a call of Agent.WaitForDebugger' : 'any .NET program');
  const description = argsPattern === undefined ? subject : `${subject} with arguments that match /${argsPattern}/`;
  const check = agent ? 'that the program reaches its wait loop' : 'the name, and that the program is run';
  return {
    description: processName === undefined ? description : subject,
    arrival: (isCertain) => `${description} ${isCertain && !agent ? 'started' : 'was seen'}`,
    criteria: criteriaForName(processName ?? '*', cwd),
    advice: () => `Check ${check}.`,
  };
}

function criteriaForName(name: string, cwd: string): Criteria {
  if (!name.includes('/') && !name.includes(path.sep)) {
    // `dotnet run hello.cs` runs a program called hello.
    const spellings = isFileBasedApp(name) ? [name, path.parse(name).name] : [name];
    return { names: spellings.flatMap((spelling) => withToolAssemblies(programName(spelling).toLowerCase())) };
  }
  const file = path.resolve(cwd, name);
  return { names: [file, realPath(file)].map((spelling) => programName(spelling).toLowerCase()), file };
}

/** Adds the assembly names of matching local tools. A local tool has no app host that is named after its command. */
function withToolAssemblies(name: string): string[] {
  const tools = name === '*' ? [] : localTools().filter(({ command }) => fitsAnyName(command, [name]));
  return [...new Set([name, ...tools.map(({ assembly }) => programName(assembly).toLowerCase())])];
}
