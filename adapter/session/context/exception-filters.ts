import type { DebugProtocol } from '@vscode/debugprotocol';

/** An empty `wanted` list means that every type is wanted. */
interface Condition {
  filter: string;
  wanted: string[];
  unwanted: string[];
}

/** The exceptions that the client wants to stop at. The debugger gets the filters, and we test the conditions. */
export class ExceptionFilters {
  readonly forDebugger: DebugProtocol.SetExceptionBreakpointsArguments;
  private readonly conditions: Condition[];

  constructor({ filters, filterOptions, ...rest }: DebugProtocol.SetExceptionBreakpointsArguments) {
    this.conditions = [
      ...(filters ?? []).map((filter) => parseCondition(filter, '')),
      ...(filterOptions ?? []).map(({ filterId, condition }) => parseCondition(filterId, condition ?? '')),
    ];
    this.forDebugger = { ...rest, filters: [...new Set(this.conditions.map(({ filter }) => filter))] };
  }

  get stopsOnThrow(): boolean {
    return this.forDebugger.filters.includes('all');
  }

  get namesTypes(): boolean {
    return this.conditions.some(({ wanted, unwanted }) => wanted.length + unwanted.length > 0);
  }

  get wantedTypes(): string[] {
    return [...new Set(this.conditions.flatMap(({ wanted }) => wanted))];
  }

  /** `types` are the exception's own type and its base types. With `mayHaveMore`, the list may be incomplete. */
  stopsAt(filter: string, types: string[], mayHaveMore = false): boolean {
    const isAmong = (names: string[]): boolean => names.some((name) => isOneOf(name, types));
    const conditions = this.conditions.filter((condition) => condition.filter === filter);
    const isMet = ({ wanted, unwanted }: Condition): boolean =>
      !isAmong(unwanted) && (wanted.length === 0 || mayHaveMore || isAmong(wanted));
    // If the client has not set this filter, the debugger has stopped for a reason of its own, and the stop is shown.
    return conditions.length === 0 || conditions.some(isMet);
  }
}

/** Whether `name` names one of the types. The name may leave out the namespace, or the first parts of the namespace. */
export function isOneOf(name: string, types: string[]): boolean {
  return types.some((type) => `.${plain(type)}`.toLowerCase().endsWith(`.${name.toLowerCase()}`));
}

function parseCondition(filter: string, text: string): Condition {
  const words =
    plain(text)
      .replace(/!\s+/g, '!')
      .match(/!?[^\s,!]+/g) ?? [];
  const unwanted = words.filter((word) => word.startsWith('!')).map((word) => word.slice(1));
  return { filter, wanted: words.filter((word) => !word.startsWith('!')), unwanted };
}

/** Drops type arguments and writes nested types with dots, since debuggers and reflection spell both differently. */
function plain(text: string): string {
  const shorter = text.replace(/<[^<>]*>|\[[^[\]]*\]|`\d+/g, '');
  return shorter === text ? text.replaceAll('+', '.') : plain(shorter);
}
