import type { DebugProtocol } from '@vscode/debugprotocol';

export type Output = DebugProtocol.OutputEvent['body'];

/** How to start one kind of debugger, and the ways in which it differs from the others. */
export interface Debugger {
  name: string;
  command: string;
  args: string[];
  env?: NodeJS.ProcessEnv;
  /** What its `attach` request needs besides `processId`. */
  attachArguments?: Record<string, unknown>;
  /** Whether a `pause` sent before any managed code has run stops the program as its entry method begins. */
  pausesAtEntry?: boolean;
  /** Whether it may fail to detach, and so strand the target, unless the target is stopped first. */
  needsStopToDetach?: boolean;
  /** Set if it binds no breakpoint in a Release build: what the user can do about that. */
  optimizedCodeAdvice?: string;
  /** Whether it puts a breakpoint on the first statement of its line, whatever its column. */
  ignoresColumns?: boolean;
  /** The debugger that takes its place for a Release build or a column, where the user has left the choice to us. */
  substitute?: Debugger;
  /** Whether a breakpoint stays with the first copy of an assembly that is loaded again, as plug-ins are. */
  bindsOnlyOnce?: boolean;
  /**
   * Whether it runs on a machine that is not trusted, and `command` only carries its streams. It may then ask nothing
   * of the client. To kill that command only ends its input, at which it detaches.
   */
  isRemote?: boolean;
  /** Makes one of its messages fit to be shown, or drops it. */
  tidyOutput?: (output: Output) => Output | undefined;
  /** Set if it attaches only to programs of its own architecture: which that is, and how to get a debugger of another. */
  architecture?: { find(): string | undefined; advice(wanted: string): string };
  /** Follows every failure to attach, even one whose cause seems to be known. */
  fallbackAdvice?: string;
  /** What the user can do should it fail to start or attach. */
  failureAdvice: string;
}
