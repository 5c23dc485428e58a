import type { Settings } from '../../protocol/settings.js';
import type { Debugger } from '../debuggers/debugger.js';
import type { Catcher } from '../holds/catcher.js';
import type { claimByPid } from '../holds/claim-by-pid.js';
import type { Files } from '../symbols/files.js';
import type { resolveWanted } from '../targets/resolve-wanted.js';
import type { Target } from '../targets/target.js';

export interface TargetSource extends Omit<Catcher, 'suspend' | 'resume'> {
  /** Called once the command has ended. Resolves when nothing that it has set off can start a target any more. */
  outlastCommand?(): Promise<void>;
}

/** Where targets live. A target's pid and paths mean something only there, so the session asks nothing else about them. */
export interface Machine {
  // Its targets, each of them claimed and held.
  resolveWanted: typeof resolveWanted;
  catchTargets(...args: ConstructorParameters<typeof Catcher>): TargetSource;
  claimByPid: typeof claimByPid;
  /** Changes the user's command so that the targets which it starts are held. */
  addHold(words: string[], env: NodeJS.ProcessEnv): { words: string[]; env: NodeJS.ProcessEnv };
  /** Whether the command, which has this pid beside the proxy, ends with the target's exit code. */
  isCommand(target: Target, pid: number | undefined): boolean;
  isAlive(target: Target): boolean;
  /** Brings `isAlive` up to date, where that may be behind. */
  refresh?(): Promise<void>;
  environmentOf(target: Target): NodeJS.ProcessEnv | undefined;
  /** The id by which debuggers know the thread that runs `Main`. */
  mainThreadOf(target: Target): number | undefined;

  // A debugger beside a target.
  chooseDebugger(settings: Settings): Debugger;
  /** Whether a debugger can be started before there is a target. */
  startsDebuggerAhead: boolean;
  /** Resolves with what makes a debugger start beside the target. That returns the same debugger if it does so as it is. */
  untilAttachable(target: Target, chosen: Debugger): Promise<(spec: Debugger) => Debugger>;
  mayHaveDebugger(target: Target): boolean;
  targetDiesWithDebugger: boolean;

  files: Files;
  /** Set if it is another machine than the proxy's: what goes before its paths, so that none is taken for a file here. */
  foreignScheme?: string;

  /** The `attach` arguments that lead a child session to this machine. */
  optionsForChild?(): Record<string, unknown>;
  /** Called once every target has been let go. */
  close?(): Promise<void>;
}
