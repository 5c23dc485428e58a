import type { Fields } from '../../../protocol/handshake.js';
import { isLineBreakpoint, type UserBreakpoint } from './configuration.js';

/** From the least to the most that can become of a breakpoint. `unloaded` means that no code was built from its file. */
const fates = ['unloaded', 'unbound', 'bound', 'fired'] as const;
export type Fate = (typeof fates)[number];
type ExceptionType = string;

/** What has become of each breakpoint, over all targets. It goes by their places, which child sessions share. */
export class Tally {
  /** Hears of each change. */
  onChange: (() => void) | undefined;
  private readonly byPlace = new Map<string, { fate: Fate; why?: string }>();

  /** Gives nothing for a breakpoint that no target has had. */
  of(breakpoint: UserBreakpoint | ExceptionType): { fate: Fate; why?: string } | undefined {
    return this.byPlace.get(placeOf(breakpoint));
  }

  /** `why` is the debugger's reason for not binding it. */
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
