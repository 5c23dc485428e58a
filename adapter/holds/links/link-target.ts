import type { OwnFile } from '../../platform/own-file.js';
import type { Rewrite } from './rewrites.js';

/** The file that a start-up link leads to, which is what holds the program. */
export interface LinkTarget {
  /** A file that a build has rewritten, or that is lost, holds nothing and has to be replaced. */
  readonly state: 'holding' | Rewrite | 'lost';
  /** Releases any process that it holds. The link's owner removes the file itself. */
  close(): void;
}

export interface TargetPlan {
  file: string;
  assembly: string;
  /** The program's own runtimeconfig.dev.json, whose settings must stay in force. */
  original?: OwnFile;
  /** Called when the file may have stopped holding. */
  onChange(): void;
}

/** Why no link is placed beside a program. */
export type LinkObstacle =
  'occupied' | 'unwritable' | 'changing' | 'published' | 'hooks-off' | 'other-hook' | 'library';

/** One way for a link to hold a program: by a lease that leads to the gate, or by switching the hook on. */
export interface LinkKind {
  readonly leadsTo: 'gate' | 'hook';
  /** Until this has resolved, no link can be placed. */
  readonly ready?: Promise<void>;
  obstacleBeside?(assembly: string): LinkObstacle | undefined;
  /** Writes the file that the link will lead to. Throws if that file could not hold a program. */
  createTarget(plan: TargetPlan): LinkTarget;
  /** Throws if something already exists at `link`. */
  makeLink(link: string, target: string): void;
  close?(): void;
}
