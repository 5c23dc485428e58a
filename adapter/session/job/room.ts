import type { Room } from '../../holds/matches.js';
import type { Context } from '../context/context.js';

/** `cure` says how to take the matches that there was no room for. */
export type RoomAndCure = Room & { cure: string };

/** How many targets a session takes at once. */
export function roomOf({ settings, requests }: Context, wantsAll: boolean): RoomAndCure {
  if (!wantsAll) {
    return {
      size: 1,
      whyFull: (first) => `${first} is being debugged, and "all" (--all) is not set`,
      cure: '"all" (--all) takes every match.',
    };
  }
  if (!requests.initialize.supportsStartDebuggingRequest) {
    return {
      size: 1,
      whyFull: (first) => `${first} is being debugged, and this client opens no second session`,
      cure: 'Choose one by "argsPattern" (--match-args), or run attach-proxy in a terminal, which takes them all.',
    };
  }
  return {
    size: settings.maxTargets,
    whyFull: () => `it runs on, since "maxTargets" (--max-targets) allows ${settings.maxTargets} at once`,
    cure: 'Raise "maxTargets" (--max-targets).',
  };
}
