import { readFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import type { SymbolIndex } from '../../symbols/symbol-index.js';
import { mappingBetween, type SourcePaths } from '../source-paths.js';
import { isLineBreakpoint } from './configuration.js';
import type { Slot } from './plan.js';

/** For each file with an unbound breakpoint whose name the symbols have in another folder, the mapping that would help. */
export function suggestMappings(slots: Slot[], symbols: SymbolIndex, paths: SourcePaths): string[] {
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
