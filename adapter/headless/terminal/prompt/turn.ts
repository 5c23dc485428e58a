import type { Inspection } from '../../inspect.js';
import type { BreakpointList } from './breakpoint-list.js';

/** One stop at the prompt. `threadId`, `stack` and `focus` follow the user's choice of thread and frame. */
export interface Turn extends Omit<Inspection, 'stop'> {
  breakpoints: BreakpointList;
}
