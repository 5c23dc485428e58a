import type { OwnFile } from '../../platform/own-file.js';

/** The file that a start-up link leads to, which is what holds the program. */
export interface LinkTarget {
  /** A build may write through the link. Once it has finished, the target is `spent`, and another must be made. */
  readonly state: 'holding' | 'being-written' | 'spent';
  /** Lets go of whoever it holds. The file itself is for the link's owner to remove. */
  close(): void;
}

export interface TargetPlan {
  file: string;
  assembly: string;
  /** The program's own dev file, whose settings must stay in force. */
  original?: OwnFile;
  /** For when the target may have stopped holding. */
  onChange(): void;
}

/** Why no link is placed beside a program. */
export type LinkObstacle =
  'occupied' | 'unwritable' | 'changing' | 'published' | 'hooks-off' | 'other-hook' | 'library';

/** One way for links to hold: by a lease that leads to the gate, or by switching the hook on. */
export interface LinkKind {
  readonly leadsTo: 'gate' | 'hook';
  /** Until this has resolved, no link can be placed. */
  readonly ready?: Promise<void>;
  obstacleBeside?(assembly: string): LinkObstacle | undefined;
  /** Writes the file, or throws if it can hold nothing there. */
  createTarget(plan: TargetPlan): LinkTarget;
  /** Throws if anything is there already. */
  makeLink(link: string, target: string): void;
  close?(): void;
}
