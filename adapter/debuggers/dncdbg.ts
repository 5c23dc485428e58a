import { byDbgshimBeside } from './architecture.js';
import type { Debugger } from './debugger.js';
import { tidyOutput } from './netcoredbg.js';

/** dncdbg is derived from netcoredbg and has the same quirks, except that it can stop in a Release build. */
export function dncdbg(command: string, args: string[]): Debugger {
  return {
    name: 'dncdbg',
    command,
    args,
    architecture: byDbgshimBeside(command),
    needsStopToDetach: true,
    bindsOnlyOnce: true,
    ignoresColumns: true,
    tidyOutput,
    failureAdvice: 'Check that libdbgshim is beside dncdbg, or set "debugger" to "builtin".',
  };
}
