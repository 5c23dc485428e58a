import type { Context } from '../context/context.js';
import type { Children } from './children.js';
import type { Command } from './command.js';
import type { OwnTargets } from './own-targets.js';
import type { Wait } from './wait.js';

/** What a job gives its mode to work with. */
export interface Parts {
  context: Context;
  own: OwnTargets;
  children: Children;
  wait: Wait;
  command: Command;
  /** Aborting it ends the job, with that reason. */
  ending: AbortController;
}
