import path from 'node:path';
import type { Assurance } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { hasHooksOff } from '../targets/hook-support.js';
import { programName } from '../targets/identify.js';
import { hasWildcards, namesIn, wantsLibraries, type Criteria } from '../targets/matcher.js';
import type { LibraryLease } from './gate/library-lease.js';
import type { LinkObstacle } from './links/link-target.js';
import type { StartupLink } from './links/startup-link.js';

/** The holds that are in place now. A member is undefined if this wait cannot have that kind of hold at all. */
export interface HoldsInPlace {
  links?: StartupLink[];
  leases?: LibraryLease[];
  /** The programs of the command that are known to run no startup hook. */
  hookless: string[];
  /** Whether some folder is not watched, so that a build could remove a hold without our noticing. */
  hasUnwatchedFolder?: boolean;
}

const useCommand = 'Start the program with "-- COMMAND" instead.';
const switchHooksOn = 'Build it with -p:StartupHookSupport=true.';
const useWaitLoop = 'Add the wait loop from "attach-proxy agent" to your code.';

/** For each obstacle, a message that says what is wrong in the program's folder and what to do about it. */
const obstacles: Record<LinkObstacle, (folder: string) => string> = {
  occupied: (folder) => `the runtimeconfig.dev.json in ${folder} is not a plain JSON file of your own. ${useCommand}`,
  unwritable: (folder) => `${folder} is not writable. ${useCommand}`,
  changing: (folder) => `the files in ${folder} are changing, as they do in a build.`,
  published: (folder) => `${folder} looks like a publish folder, which is left alone. Give --wait the program's path.`,
  'hooks-off': (folder) => `the program in ${folder} has startup hooks switched off. ${switchHooksOn}`,
  'other-hook': (folder) => `the program in ${folder} names a startup hook of its own. ${useCommand}`,
  library: (folder) => `the library in ${folder} is for a native host, which cannot be held here. ${useWaitLoop}`,
};

export const whereHooksRun = 'programs that run startup hooks';

export function raceFree(where?: string): Assurance {
  return { raceFree: true, note: where ? `race-free in ${where}` : 'race-free' };
}

export function mayMiss(obstacle: string): Assurance {
  return { raceFree: false, note: `May miss the first lines: ${obstacle}` };
}

export function explainHooksOff(program: string): string {
  return `${programName(program)} has startup hooks switched off. ${switchHooksOn}`;
}

/** Says whether a wait is free of races, and how to make it so. */
export function assure(settings: Settings, criteria: Criteria, holds: HoldsInPlace): Assurance {
  // With either option, only processes that hold themselves are taken.
  if (settings.agent || settings.onlyHooked) return raceFree();
  const obstacle = (settings.command ? obstacleToCommand : obstacleToOthers)(criteria, holds, settings.cwd);
  if (obstacle) return mayMiss(obstacle);
  const isPlaceKnown = !criteria.assemblies && (criteria.file ?? criteria.folders);
  // Without leases, a host that runs no startup hook may load the library and exit unseen.
  const isPartial = settings.command && wantsLibraries(criteria) && !holds.leases;
  if (isPartial) return raceFree(whereHooksRun);
  if (settings.command || isPlaceKnown) return raceFree();
  // A name may also match a copy of the program that we have not found, so say which folders are covered.
  const files = [...holds.links!.map(({ assembly }) => assembly), ...(holds.leases ?? []).map(({ file }) => file)];
  const folders = [...new Set(files.map((file) => folderOf(file, settings.cwd)))];
  return raceFree(folders.length > 1 ? `${folders.length} folders` : folders[0]);
}

/** Whether our own links and leases will catch every match, so that the watcher need not poll for new processes. */
export function isCovered(
  settings: Settings,
  criteria: Criteria,
  { links = [], hasUnwatchedFolder }: HoldsInPlace,
): boolean {
  if (hasUnwatchedFolder || namesIn(criteria).some(hasWildcards) || links.some(({ state }) => state !== 'own'))
    return false;
  // The command may start a host that runs no hook, and only polling finds that host in time to place its gate.
  if (settings.command && wantsLibraries(criteria)) return false;
  // A wait for libraries alone needs no links, because a library is held when it is loaded and not at the gate.
  return links.length > 0 || criteria.names.length === 0;
}

/** The command is given the hook's variables, so only a program that runs no startup hook can be missed. */
function obstacleToCommand(criteria: Criteria, holds: HoldsInPlace, cwd: string): string | undefined {
  const { links, leases = [], hookless } = holds;
  // A link in the `changing` state will be back in place by the time the command has finished its build.
  const unhelped = links?.find((link) => !link.isHolding && link.state !== 'changing' && hasHooksOff(link.assembly));
  if (unhelped) return obstacles['hooks-off'](folderOf(unhelped.assembly, cwd));
  const isLeased = leases.length > 0 && leases.every(({ isHolding }) => isHolding);
  const isHeldFromOutside = wantsLibraries(criteria) ? isLeased : links !== undefined;
  const [host] = hookless;
  if (host === undefined || isHeldFromOutside) return undefined;
  const unleased = leases.find(({ isHolding }) => !isHolding);
  if (unleased) return `${explainUnleased(unleased, `run of ${programName(host)}`)} ${useWaitLoop}`;
  if (hasHooksOff(host)) return explainHooksOff(host);
  return `${programName(host)} runs no startup hook. ${useWaitLoop}`;
}

function obstacleToOthers(criteria: Criteria, holds: HoldsInPlace, cwd: string): string | undefined {
  const { links, leases, hasUnwatchedFolder } = holds;
  if (!links) return `nothing holds a program that something else starts. ${useCommand}`;
  if (!leases && wantsLibraries(criteria))
    return `this system cannot hold a process as it loads a library. ${useCommand}`;
  const isFound = links.length > 0 || (criteria.names.length === 0 && leases?.length);
  const isPlaceKnown = Boolean(criteria.file ?? criteria.folders ?? criteria.assemblyFolders?.length);
  if (!isFound && isPlaceKnown) return 'the code has not been built yet. Build it before you run it.';
  if (!isFound || namesIn(criteria).some(hasWildcards))
    return `its folder is not known. Give its path, or start it with "-- COMMAND".`;
  const lacking = links.find(({ isHolding }) => !isHolding);
  if (lacking) return obstacles[lacking.state as LinkObstacle](folderOf(lacking.assembly, cwd));
  const unleased = leases?.find(({ isHolding }) => !isHolding);
  if (unleased) return `${explainUnleased(unleased, 'process that loads it')} ${useCommand}`;
  const limits = 'fs.inotify.max_user_watches and max_user_instances';
  return hasUnwatchedFolder ? `Linux lets no more folders be watched for builds. Raise ${limits}.` : undefined;
}

function explainUnleased({ file }: LibraryLease, missed: string): string {
  return `${path.basename(file)} is open in another process or cannot be locked, so a further ${missed} would not be held.`;
}

function folderOf(file: string, cwd: string): string {
  const relative = path.relative(cwd, path.dirname(file));
  return relative.startsWith('..') ? path.dirname(file) : relative || 'this folder';
}
