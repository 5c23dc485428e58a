/** How to start one kind of debugger, and the ways in which it differs from the others. */
export interface Debugger {
  name: string;
  command: string;
  args: string[];
  /** What its `attach` request needs besides `processId`. */
  attachArguments?: Record<string, unknown>;
  /** Whether a `pause` sent before any managed code has run stops the program as its entry method begins. */
  pausesAtEntry?: boolean;
  /** Whether it may fail to detach, and so strand the target, unless the target is stopped first. */
  needsStopToDetach?: boolean;
  /** Set if it binds no breakpoint in a Release build: what the user can do about that. */
  optimizedCodeAdvice?: string;
  /** What the user can do should it fail to start or attach. */
  failureAdvice: string;
}
