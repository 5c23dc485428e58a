import type { Settings } from '../../protocol/settings.js';
import type { Debugger } from '../debuggers/debugger.js';
import type { Catcher } from '../holds/catcher.js';
import type { claimByPid } from '../holds/claim-by-pid.js';
import type { Files } from '../symbols/files.js';
import type { resolveWanted } from '../targets/resolve-wanted.js';
import type { Target } from '../targets/target.js';

export interface TargetSource extends Omit<Catcher, 'suspend' | 'resume'> {
  /** Called once the command has ended. Resolves when nothing that the command started can start another target. */
  outlastCommand?(): Promise<void>;
}

/**
 * The place where targets run: this machine or a container. A target's pid and paths are valid only there, so the
 * session asks the `Machine` about them, and never the operating system.
 */
export interface Machine {
  // Finding, claiming and holding targets.
  resolveWanted: typeof resolveWanted;
  catchTargets(...args: ConstructorParameters<typeof Catcher>): TargetSource;
  claimByPid: typeof claimByPid;
  /** Changes the user's command so that the targets which it starts are held. */
  addHold(words: string[], env: NodeJS.ProcessEnv): { words: string[]; env: NodeJS.ProcessEnv };
  /** Whether the command's exit code is also the target's. `pid` is the command's pid on the proxy's machine. */
  isCommand(target: Target, pid: number | undefined): boolean;
  isAlive(target: Target): boolean;
  /** Brings `isAlive` up to date, on machines where its answer may be stale. */
  refresh?(): Promise<void>;
  environmentOf(target: Target): NodeJS.ProcessEnv | undefined;
  /** The id by which debuggers know the thread that runs `Main`. */
  mainThreadOf(target: Target): number | undefined;

  // Running a debugger where the target runs.
  chooseDebugger(settings: Settings): Debugger;
  /** Whether a debugger can be started before there is a target. */
  startsDebuggerAhead: boolean;
  /**
   * Waits until a debugger can attach to the target. Resolves with a function that adapts a debugger to run where the
   * target runs. That function returns the same object if the debugger needs no change.
   */
  untilAttachable(target: Target, chosen: Debugger): Promise<(spec: Debugger) => Debugger>;
  mayHaveDebugger(target: Target): boolean;
  targetDiesWithDebugger: boolean;

  files: Files;
  /**
   * Set if this is not the proxy's own machine. The scheme is put before the machine's paths, so that they are not
   * mistaken for local files.
   */
  foreignScheme?: string;

  /** The `attach` arguments that make a child session use this machine. */
  optionsForChild?(): Record<string, unknown>;
  /** Called once the session has released every target. */
  close?(): Promise<void>;
}
