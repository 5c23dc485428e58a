import { distance } from 'fastest-levenshtein';
import { ranBefore } from './refusals.js';
import type { Target } from './target.js';

const mostRemembered = 500;
const mostListed = 8;

/** What was seen during a wait and was not a match, for explaining a wait that came to nothing. */
export class NearMisses {
  private readonly others = new Map<string, { name: string; isOfCommand: boolean }>();
  /** How many matches ran without a debugger because the session had no room for them. */
  undebugged = 0;
  /** The matches that were left alone because they were already running. */
  readonly warm = new Map<number, Target>();
  private lastRefusal: string | undefined;

  saw({ program, name }: Target, isOfCommand = false): void {
    const isNews = isOfCommand || !this.others.has(program);
    if (isNews && this.others.size < mostRemembered) this.others.set(program, { name, isOfCommand });
  }

  ranBefore(target: Target): void {
    this.warm.set(target.pid, target);
    this.refused(ranBefore(target));
  }

  refused(reason: string): void {
    this.lastRefusal = reason;
  }

  /**
   * The lines of a message that lists the last refused match, the command's programs, and those with a similar name.
   */
  explain(wantedNames: string[]): string[] {
    const isNear = (name: string): boolean => wantedNames.some((wanted) => areAlike(name.toLowerCase(), wanted));
    const seen = [...this.others].map(([program, other]) => ({ ...other, program, isNear: isNear(other.name) }));
    const ofCommand = seen.filter(({ isOfCommand }) => isOfCommand).sort((a, b) => Number(b.isNear) - Number(a.isNear));
    const alike = seen.filter(({ isOfCommand, isNear }) => isNear && !isOfCommand);
    return [
      ...(this.lastRefusal ? [this.lastRefusal] : []),
      ...listUnder('The command ran these .NET programs:', ofCommand),
      ...listUnder('These .NET programs have a similar name, and did not match:', alike),
    ];
  }
}

function areAlike(name: string, pattern: string): boolean {
  const wanted = pattern.replace(/[*?]/g, '');
  const [shorter, longer] = name.length < wanted.length ? [name, wanted] : [wanted, name];
  return (shorter.length >= 3 && longer.includes(shorter)) || distance(name, wanted) <= wanted.length / 3;
}

function listUnder(heading: string, programs: { name: string; program: string }[]): string[] {
  const lines = programs.slice(0, mostListed).map(({ name, program }) => `  ${name}  ${program}`);
  if (programs.length > mostListed) lines.push(`  and ${programs.length - mostListed} more`);
  return lines.length > 0 ? [heading, ...lines] : [];
}
