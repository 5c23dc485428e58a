import { ProxyError } from '../../protocol/errors.js';
import { optionNames, type AttachOptions } from '../../protocol/options.js';
import type { Report } from '../../protocol/reports.js';
import { parseSettings } from '../../protocol/settings.js';
import { checkBreakOptions, type BreakOptions } from '../client/break-options.js';

export interface Observers {
  /** Aborting this signal closes the session. Pending calls reject with the signal's reason. */
  signal?: AbortSignal;
  /** Called with each report of an attach, a trace point, a notice or an exit, in the form that `--json` prints. */
  onReport?: (report: Report) => void;
  /** Gets what `command` prints, and what the target sends to its debugger. */
  onOutput?: (text: string) => void;
}

export interface SessionOptions extends AttachOptions, BreakOptions, Observers {}

/** @internal */
export interface SortedOptions extends Observers {
  attach: AttachOptions;
  breaks: BreakOptions;
}

/** @internal Checks the options, and splits them into attach options, break options and observers. */
export function sortOptions(options: SessionOptions): SortedOptions {
  const { cwd } = parseSettings(options);
  const { signal, onReport, onOutput, breakpoints, functionBreakpoints, breakOnThrow, exceptions, ...attach } = options;
  // An `attach` request allows unknown names, since editors add their own. Here an unknown name can only be a mistake.
  const unknown = Object.keys(attach).find((name) => !(optionNames as string[]).includes(name));
  if (unknown)
    throw new ProxyError('usage', `There is no option "${unknown}". docs/api.md lists those that there are.`);
  check('signal', signal, typeof signal?.throwIfAborted === 'function', 'an AbortSignal');
  check('onReport', onReport, typeof onReport === 'function', 'a function');
  check('onOutput', onOutput, typeof onOutput === 'function', 'a function');
  const breaks = checkBreakOptions({ breakpoints, functionBreakpoints, breakOnThrow, exceptions });
  return { attach: { ...attach, cwd }, breaks, signal, onReport, onOutput };
}

function check(name: keyof Observers, given: unknown, isRight: boolean, expected: string): void {
  if (given === undefined || isRight) return;
  throw new ProxyError('usage', `"${name}" must be ${expected}, but got ${JSON.stringify(given)}.`);
}
