import path from 'node:path';
import type { Notify } from '../../../protocol/reports.js';
import { isLineBreakpoint } from '../context/configuration.js';
import type { Slot } from '../debugger/plan.js';
import type { PreparedDebugger } from '../debugger/prepare-debugger.js';
import { mappingBetween } from '../debugger/source-paths.js';

/** The advice waits this long, because breakpoints bind shortly after the `module` event for their assembly. */
const bindMilliseconds = 300;

/** Advises the user when breakpoints bind late or never because their file has another path in the symbols. */
export class MappingAdvice {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly prepared: PreparedDebugger,
    private readonly notice: Notify,
  ) {}

  onSymbolsLoaded(): void {
    this.timer ??= setTimeout(() => this.flush(), bindMilliseconds);
  }

  /** Gives any pending advice at once. A short program may end before the timer fires. */
  flush(): void {
    if (!this.timer) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const { file, suggestion } of suggestMappings(this.prepared))
      this.notice('source-map-needed', suggestion, file);
    for (const built of filesBoundLate(this.prepared)) {
      const file = this.prepared.paths.toLocal(built);
      const cure =
        file === built
          ? "Give the file's full path to have them set in time."
          : `Add ${mapOption(built, file)} to have them set in time.`;
      const message = `The breakpoints in ${file} could be set only once its assembly had loaded, so code that ran straight away may have been missed. ${cure}`;
      this.notice('breakpoint-late', message, file);
    }
  }
}

/** A breakpoint does not count as late if the debugger also bound it under the path that it was first set with. */
function filesBoundLate({ breakpoints }: PreparedDebugger): string[] {
  const late = [...breakpoints.lateFiles].flatMap((file) => breakpoints.slotsIn(file));
  const inTime = breakpoints.slots.filter((slot) => slot.bound?.verified && !late.includes(slot));
  const wasMissing = ({ users, purposes, bound }: Slot): boolean =>
    bound?.verified === true &&
    (purposes.includes('method') || users.some((user) => !inTime.some((slot) => slot.users.includes(user))));
  return [...breakpoints.lateFiles].filter((file) => breakpoints.slotsIn(file).some(wasMissing));
}

function suggestMappings({ breakpoints, symbols, paths }: PreparedDebugger): { file: string; suggestion: string }[] {
  const unbound = breakpoints.bindings
    .flatMap(({ user, bound }) => (bound?.verified ? [] : user))
    .filter(isLineBreakpoint);
  return [...new Set(unbound.map(({ source }) => source.path))].flatMap((local) => {
    const documents = symbols.documentsNamed(path.win32.basename(local));
    if (documents.includes(paths.toBuilt(local))) return [];
    // Skip a different local file that only shares the name. Every project of a solution has its own Program.cs.
    const built = documents.find((document) => !paths.isHere(document) || paths.hasSameText(document, local));
    if (built === undefined) return [];
    const suggestion = `A breakpoint in ${local} is not bound, but the program was built from ${built}. If that is the same file, add ${mapOption(built, local)}.`;
    return { file: local, suggestion };
  });
}

function mapOption(built: string, local: string): string {
  const mapping = mappingBetween(built, local);
  return `"sourceFileMap": ${JSON.stringify(mapping)} (--source-map ${JSON.stringify(Object.entries(mapping)[0]!.join('='))})`;
}
