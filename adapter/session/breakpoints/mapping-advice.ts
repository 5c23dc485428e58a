import { readFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import type { Link } from '../link.js';
import { mappingBetween } from '../source-paths.js';
import { isLineBreakpoint } from './configuration.js';

/** Breakpoints bind just after the event that tells of their module. */
const bindMilliseconds = 300;

/** Suggests a `sourceFileMap`, once, for each file whose breakpoints stay unbound while the symbols have it elsewhere. */
export class MappingAdvice {
  private readonly given = new Set<string>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly link: Link,
    private readonly notice: (message: string) => void,
  ) {}

  onSymbolsLoaded(): void {
    this.timer ??= setTimeout(() => this.flush(), bindMilliseconds);
  }

  /** A short program may end before the advice is due. */
  flush(): void {
    if (!this.timer) return;
    clearTimeout(this.timer);
    this.timer = undefined;
    for (const suggestion of suggestMappings(this.link)) {
      if (!this.given.has(suggestion)) this.notice(suggestion);
      this.given.add(suggestion);
    }
  }
}

function suggestMappings({ breakpoints: { slots }, symbols, paths }: Link): string[] {
  const unbound = slots.flatMap(({ users, bound }) => (bound?.verified ? [] : users.filter(isLineBreakpoint)));
  return [...new Set(unbound.map(({ source }) => source.path))].flatMap((local) => {
    const documents = symbols.documentsNamed(path.basename(local));
    if (documents.includes(paths.toBuilt(local))) return [];
    const built = documents.find((document) => mayBeSameFile(paths.toLocal(document), local));
    if (built === undefined) return [];
    const mapping = mappingBetween(built, local);
    const flag = JSON.stringify(Object.entries(mapping)[0]!.join('='));
    return `A breakpoint in ${local} is not bound, but the program was built from ${built}. If that is the same file, add "sourceFileMap": ${JSON.stringify(mapping)} (--source-map ${flag}).`;
  });
}

/** Every project of a solution has its own Program.cs. */
function mayBeSameFile(other: string, local: string): boolean {
  const contents = attempt(() => readFileSync(other));
  return contents === undefined || attempt(() => readFileSync(local))?.equals(contents) === true;
}
