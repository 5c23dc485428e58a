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
  /** Whether the debugger may fail to detach from a running target, and so leave the target stuck. */
  needsStopToDetach?: boolean;
  /** Set if the debugger cannot bind breakpoints in a Release build. The text tells the user what to do about that. */
  optimizedCodeAdvice?: string;
  /** Whether the debugger ignores a breakpoint's column, and always uses the first statement of the line. */
  ignoresColumns?: boolean;
  /** The debugger to use instead for a Release build or a column breakpoint. Set only if "debugger" is "auto". */
  substitute?: Debugger;
  /** Whether breakpoints bind only in the first copy of an assembly that is loaded several times, as plug-ins are. */
  bindsOnlyOnce?: boolean;
  /**
   * Whether the debugger runs on an untrusted machine, and `command` only carries its streams. Its requests to the
   * client are then refused. Killing `command` is safe: that only ends the debugger's input, which makes it detach.
   */
  isRemote?: boolean;
  /** Cleans up one of the debugger's `output` events for display. Returns undefined to drop the event. */
  tidyOutput?: (output: Output) => Output | undefined;
  /**
   * Set if the debugger attaches only to programs of its own architecture. `find` returns that architecture, and
   * `advice` says how to get a debugger for a different architecture.
   */
  architecture?: { find(): string | undefined; advice(wanted: string): string };
  /** Advice that is added to every attach error that the debugger reports, even if the cause seems to be known. */
  fallbackAdvice?: string;
  /** What the user can do if the debugger fails to start or to attach. */
  failureAdvice: string;
}
