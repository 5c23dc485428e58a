// How many targets a job takes, where it debugs each, and when it ends. Nothing here touches a process.
import type { Capacity } from '../../holds/matches.js';
import type { Target } from '../../targets/target.js';
import type { Context } from '../context/context.js';

/** What the policy decides from. A new breakpoint may add a wanted assembly, so this is rebuilt for each target. */
export interface Situation extends Pick<Context, 'settings' | 'requests' | 'configuration'> {
  wanted: { wantsProgram: boolean; wantsAssemblies: boolean; wantsLibraries: boolean };
  hasProgramRun: boolean;
  isOwnSessionBusy: boolean;
}

export function howMany({ settings, wanted }: Situation): 'one' | 'in-turn' | 'at-once' {
  if (settings.processId !== undefined) return 'one';
  if (settings.all || wanted.wantsAssemblies) return 'at-once';
  return settings.reattach ? 'in-turn' : 'one';
}

export function sessionFor({ assembly }: Target, situation: Situation): 'own' | 'child' {
  const { settings, requests, wanted, hasProgramRun, isOwnSessionBusy } = situation;
  if (howMany(situation) !== 'at-once' || !requests.initialize.supportsStartDebuggingRequest) return 'own';
  // Editors show the parent session first, so it is reserved for the startup program until that program has started.
  const isKept = assembly && wanted.wantsProgram && !hasProgramRun;
  return settings.all || isKept || isOwnSessionBusy ? 'child' : 'own';
}

export function breaksIn({ assembly }: Target, situation: Situation): boolean {
  const { settings, configuration, hasProgramRun } = situation;
  if (settings.breakOnAttach === 'never') return false;
  if (!assembly) return settings.breakOnAttach === 'always' || !hasProgramRun;
  // A user who has set breakpoints wants to stop at those, and not on entry in each host process along the way.
  const hasBreakpoints = configuration.sources.length + configuration.functions.length > 0;
  return settings.isBreakOnAttachGiven || !(hasBreakpoints || wantsWorkspace(situation));
}

/**
 * Whether to wait for all the code in the workspace. An exception breakpoint names no file, so with a command and no
 * named target it applies to all of that code.
 */
export function wantsWorkspace({ settings, configuration }: Pick<Context, 'settings' | 'configuration'>): boolean {
  return Boolean(settings.followsBreakpoints && settings.command && configuration.exceptions?.stopsOnThrow);
}

/** Whether this target is the first run of the program that the job is for. With "all", no run is special. */
export function isFirstRun({ assembly }: Target, { settings, hasProgramRun }: Situation): boolean {
  return !assembly && !hasProgramRun && !settings.all;
}

/** What is left to do once no more targets are taken. */
export function lastStep(situation: Situation): 'await-command' | 'await-children' | 'recall-children' | undefined {
  const { settings, wanted } = situation;
  if (!settings.command || settings.processId !== undefined) return undefined;
  // The children are recalled so that we detach from a host that outlives the command, such as a build server.
  if (howMany(situation) === 'at-once')
    return settings.all && !wanted.wantsLibraries ? 'await-children' : 'recall-children';
  // The command may run the program again, and the user should hear of the runs that were not debugged.
  return 'await-command';
}

/** How many targets may be debugged at once. `cure` tells the user how to debug the matches beyond that limit. */
export function capacityOf({ settings, requests }: Context, wantsAll: boolean): Capacity & { cure: string } {
  const one = (why: string, cure: string): Capacity & { cure: string } => ({
    size: 1,
    whyFull: (first) => `${first} is being debugged, and ${why}`,
    cure,
  });
  if (!wantsAll) return one('"all" (--all) is not set', '"all" (--all) takes every match.');
  if (!requests.initialize.supportsStartDebuggingRequest) {
    const cure = 'Choose one by "argsPattern" (--match-args), or run attach-proxy in a terminal, which takes them all.';
    return one('this client can debug only one process at a time', cure);
  }
  const whyFull = (): string => `"maxTargets" (--max-targets) allows only ${settings.maxTargets} at once`;
  return { size: settings.maxTargets, whyFull, cure: 'Raise "maxTargets" (--max-targets).' };
}
