import type { Fields } from '../../../protocol/handshake.js';
import { isLineBreakpoint, type UserBreakpoint } from './configuration.js';

/** How far a breakpoint got, from least to most. `unloaded` means that no loaded code was built from its file. */
const fates = ['unloaded', 'unbound', 'bound', 'fired'] as const;
export type Fate = (typeof fates)[number];
type ExceptionType = string;

/**
 * Records how far each breakpoint got, over all targets. Breakpoints are keyed by position rather than by id, because
 * positions are the same in child sessions.
 */
export class Tally {
  onChange: (() => void) | undefined;
  private readonly byPlace = new Map<string, { fate: Fate; why?: string }>();

  /** Returns undefined for a breakpoint that was never set in any target. */
  of(breakpoint: UserBreakpoint | ExceptionType): { fate: Fate; why?: string } | undefined {
    return this.byPlace.get(placeOf(breakpoint));
  }

  /** `why` is the debugger's reason for not binding the breakpoint. */
  note(breakpoint: UserBreakpoint | ExceptionType, fate: Fate, why?: string): void {
    this.raise(placeOf(breakpoint), fate, why);
  }

  toFields(): Record<string, string[]> {
    const fields: Record<string, string[]> = {};
    for (const [place, { fate, why = '' }] of this.byPlace) (fields[fate] ??= []).push(`${place}\t${why}`);
    return fields;
  }

  addFields(fields: Fields): void {
    for (const fate of fates) {
      for (const [place, why] of fields[fate]?.map((line) => line.split('\t')) ?? [])
        this.raise(place!, fate, why || undefined);
    }
  }

  private raise(place: string, fate: Fate, why: string | undefined): void {
    const earlier = this.byPlace.get(place);
    const rise = earlier ? fates.indexOf(fate) - fates.indexOf(earlier.fate) : 1;
    if (rise < 0 || (rise === 0 && (why === undefined || why === earlier?.why))) return;
    this.byPlace.set(place, { fate, why });
    this.onChange?.();
  }
}

export function placeOf(breakpoint: UserBreakpoint | ExceptionType): string {
  if (typeof breakpoint === 'string') return `throw ${breakpoint}`;
  if (!isLineBreakpoint(breakpoint)) return breakpoint.name;
  return `${breakpoint.source.path}:${breakpoint.line}${breakpoint.column ? `:${breakpoint.column}` : ''}`;
}
