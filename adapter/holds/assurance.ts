import path from 'node:path';
import type { Assurance } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { hasHooksOff } from '../targets/hook-support.js';
import { programName } from '../targets/identify.js';
import { hasWildcards, namesIn, wantsLibraries, type Criteria } from '../targets/matcher.js';
import type { LibraryLease } from './gate/library-lease.js';
import type { LinkObstacle } from './links/link-target.js';
import type { StartupLink } from './links/startup-link.js';

/** What is in place at this moment. What this wait cannot have at all is missing. */
export interface HoldsInPlace {
  links?: StartupLink[];
  leases?: LibraryLease[];
  /** The programs of the command that are known to run no startup hook. */
  hookless: string[];
  /** Whether a build could take a hold away without our hearing of it. */
  isBlind?: boolean;
}

const useCommand = 'start it with -- COMMAND';
const obstacles: Record<LinkObstacle, string> = {
  occupied: `has a runtimeconfig.dev.json that is not a JSON file of your own, so ${useCommand}`,
  unwritable: `cannot be written to, so ${useCommand}`,
  changing: 'is changing, as it does during a build',
  published: `looks like a publish folder, so give the program's path, or ${useCommand}`,
  'hooks-off': 'has startup hooks off, so build with -p:StartupHookSupport=true',
  'other-hook': `has a program that names a startup hook of its own, so ${useCommand}`,
  library: 'has a library, whose native host runs no hook, so call the wait loop',
};

/** Says in a few words whether a wait is free of races, and how to make it so. */
export function assure(settings: Settings, criteria: Criteria, holds: HoldsInPlace): Assurance {
  // These two take only a process that holds itself.
  if (settings.agent || settings.onlyHooked) return { raceFree: true, note: 'race-free' };
  const obstacle = (settings.command ? obstacleToCommand : obstacleToOthers)(criteria, holds, settings.cwd);
  if (obstacle) return { raceFree: false, note: `not race-free: ${obstacle}` };
  const isPlaceKnown = !criteria.assemblies && (criteria.file ?? criteria.folders);
  // With no gate, a host that runs no hook may come and go unseen.
  const isPartial = settings.command && wantsLibraries(criteria) && !holds.leases;
  if (isPartial) return { raceFree: true, note: 'race-free in programs that run startup hooks' };
  if (settings.command || isPlaceKnown) return { raceFree: true, note: 'race-free' };
  // A name may also mean a copy that we know nothing of.
  const files = [...holds.links!.map(({ assembly }) => assembly), ...(holds.leases ?? []).map(({ file }) => file)];
  const folders = [...new Set(files.map((file) => folderOf(file, settings.cwd)))];
  return { raceFree: true, note: `race-free in ${folders.length > 1 ? `${folders.length} folders` : folders[0]}` };
}

/** Whether our own holds are all that is needed, so that nothing has to be polled for. */
export function isCovered(settings: Settings, criteria: Criteria, { links = [], isBlind }: HoldsInPlace): boolean {
  if (isBlind || namesIn(criteria).some(hasWildcards) || links.some(({ state }) => state !== 'own')) return false;
  // The hosts of a command that run no hook are raced to the gate.
  if (settings.command && wantsLibraries(criteria)) return false;
  // A library is loaded, not started, so there is no race to the gate for it.
  return links.length > 0 || criteria.names.length === 0;
}

/** A command has the hook's variables, which hold every program that runs hooks. */
function obstacleToCommand(criteria: Criteria, holds: HoldsInPlace, cwd: string): string | undefined {
  const { links, leases = [], hookless } = holds;
  // A link that is changing is back by the time that the command has finished its build.
  const unhelped = links?.find((link) => !link.isHolding && link.state !== 'changing' && hasHooksOff(link.assembly));
  if (unhelped) return `${folderOf(unhelped.assembly, cwd)} ${obstacles['hooks-off']}`;
  const isLeased = leases.length > 0 && leases.every(({ isHolding }) => isHolding);
  const isHeldFromOutside = wantsLibraries(criteria) ? isLeased : links !== undefined;
  const [host] = hookless;
  if (host === undefined || isHeldFromOutside) return undefined;
  const unleased = leases.find(({ isHolding }) => !isHolding);
  if (unleased) return `${isUnleased(unleased)}, and ${programName(host)} runs no startup hook`;
  return `${programName(host)} ${hasHooksOff(host) ? obstacles['hooks-off'] : 'runs no startup hook, so call the wait loop'}`;
}

function obstacleToOthers(criteria: Criteria, holds: HoldsInPlace, cwd: string): string | undefined {
  const { links, leases, isBlind } = holds;
  if (!links) return useCommand;
  if (!leases && wantsLibraries(criteria)) return `${useCommand}, or after "attach-proxy env"`;
  const isFound = links.length > 0 || (criteria.names.length === 0 && leases?.length);
  const isPlaceKnown = Boolean(criteria.file ?? criteria.folders ?? criteria.assemblyFolders?.length);
  if (!isFound && isPlaceKnown) return `build it first, or ${useCommand}`;
  if (!isFound || namesIn(criteria).some(hasWildcards)) return `give its path, or ${useCommand}`;
  const lacking = links.find(({ isHolding }) => !isHolding);
  if (lacking) return `${folderOf(lacking.assembly, cwd)} ${obstacles[lacking.state as LinkObstacle]}`;
  const unleased = leases?.find(({ isHolding }) => !isHolding);
  if (unleased) return `${isUnleased(unleased)}, so ${useCommand}`;
  const limits = 'fs.inotify.max_user_watches and max_user_instances';
  return isBlind ? `no more folders can be watched for builds, so raise ${limits}, or ${useCommand}` : undefined;
}

function isUnleased({ file }: LibraryLease): string {
  return `${path.basename(file)} is open in another process or cannot be locked`;
}

function folderOf(file: string, cwd: string): string {
  const relative = path.relative(cwd, path.dirname(file));
  return relative.startsWith('..') ? path.dirname(file) : relative || 'this folder';
}
