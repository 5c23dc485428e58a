// The notices at the end of a session. They say why it did not stop where the user asked, and what to change.
import type { NearMisses } from '../../targets/near-misses.js';
import { ranBefore } from '../../targets/refusals.js';
import { isLineBreakpoint, type UserBreakpoint } from '../context/configuration.js';
import type { Context } from '../context/context.js';
import { placeOf, type Fate } from '../context/tally.js';

export function accountForBreakpoints({ configuration, tally, settings, notice }: Context): void {
  const namesProcess = !settings.followsBreakpoints && !settings.assembly;
  for (const breakpoint of [...configuration.lines.values(), configuration.functions].flat()) {
    const { fate, why } = tally.of(breakpoint) ?? {};
    if (fate === undefined || fate === 'fired') continue;
    const isLine = isLineBreakpoint(breakpoint);
    notice(
      fate === 'bound' ? 'breakpoint-unreached' : 'breakpoint-unbound',
      `The breakpoint ${isLine ? 'at' : 'in'} ${placeOf(breakpoint)} ${explain(breakpoint, fate, why, namesProcess)}`,
      isLine ? breakpoint.source.path : undefined,
    );
  }
  for (const type of configuration.exceptions?.wantedTypes ?? []) {
    const message = `No exception of type ${type} stopped the program. If one should have, check the name of the type.`;
    if (tally.of(type)?.fate === 'bound') notice('exception-unreached', message);
  }
}

/** Reports the matching processes that were not debugged. `cure` tells the user how to debug more of them. */
export function accountForMatches({ notice }: Context, { undebugged, warm }: NearMisses, cure: string): void {
  if (undebugged > 0) {
    notice(
      'undebugged',
      `${undebugged} more ${undebugged === 1 ? 'match' : 'matches'} ran without a debugger. ${cure}`,
    );
  }
  for (const target of warm.values()) notice('already-running', ranBefore(target));
}

function explain(breakpoint: UserBreakpoint, fate: Fate, why: string | undefined, namesProcess: boolean): string {
  if (fate === 'bound') {
    const unless = breakpoint.condition || breakpoint.hitCondition ? ' with its condition met' : '';
    return `was bound, but never reached${unless}.`;
  }
  if (!isLineBreakpoint(breakpoint))
    return 'was never bound: the debugger found no method of that name in code that has symbols. Check the name.';
  if (fate === 'unbound') {
    const said = why ? ` The debugger said: ${why.replace(/\.?$/, '.')}` : '';
    return `was never bound. Check that the line has code, and that the program was built from that very file.${said}`;
  }
  const cure = namesProcess
    ? 'If another process runs that code, give only the breakpoint, without naming a program.'
    : 'Check the path, and that the file is built with symbols.';
  return `was never bound: no code with symbols for that file was loaded. ${cure}`;
}
