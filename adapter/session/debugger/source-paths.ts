import path from 'node:path';
import { comparablePath } from '../../platform/real-path.js';
import type { SymbolIndex } from '../../symbols/symbol-index.js';
import { isSource, rewriteObjects } from '../context/rewrite.js';

/** Translates between a source file's path here and its path in the symbols, which may be of another system. */
export class SourcePaths {
  private readonly pairs: [built: string, local: string][];

  constructor(
    sourceFileMap: Record<string, string>,
    cwd: string,
    private readonly symbols: SymbolIndex,
  ) {
    this.pairs = Object.entries(sourceFileMap).map(([built, local]) => [built, path.resolve(cwd, local)]);
  }

  toLocal(built: string): string {
    return swapPrefix(built, this.pairs) ?? built;
  }

  /** The symbols have the last word: they settle links, letter case, bare file names and folders mapped twice. */
  toBuilt(local: string): string {
    const documents = this.symbols.documentsNamed(path.win32.basename(local));
    const known = documents.find((document) => this.isSameFile(document, local));
    return (
      known ??
      swapPrefix(
        local,
        this.pairs.map(([built, here]) => [here, built]),
      ) ??
      local
    );
  }

  /** Rewrites the path of every source in a message's arguments or body, however deep it lies. */
  translate<T>(value: T, direction: 'toLocal' | 'toBuilt'): T {
    if (this.pairs.length === 0) return value;
    return rewriteObjects(value, (object, key) => {
      if (!isSource(object, key)) return object;
      const translated = this[direction](object.path);
      // A debugger on Linux takes the whole of a Windows path for the file's name.
      const name = object.name === object.path && { name: path.win32.basename(translated) };
      return { ...object, path: translated, ...name };
    });
  }

  private isSameFile(document: string, local: string): boolean {
    if (!path.isAbsolute(local))
      return `/${withSlashes(document)}`.endsWith(`/${path.posix.normalize(withSlashes(local))}`);
    return document === local || comparablePath(this.toLocal(document)) === comparablePath(local);
  }
}

/** The `sourceFileMap` entry that would make the two paths meet: each without the tail that they share. */
export function mappingBetween(built: string, local: string): Record<string, string> {
  const [builtParts, localParts] = [built.split(/(?=[\\/])/), local.split(/(?=[\\/])/)];
  const tail = (parts: string[]): string | undefined => (parts.length > 1 ? parts.at(-1)!.slice(1) : undefined);
  while (tail(builtParts) !== undefined && tail(builtParts) === tail(localParts)) {
    builtParts.pop();
    localParts.pop();
  }
  return { [builtParts.join('')]: localParts.join('') };
}

/** Applies the longest prefix that fits whole folder names, and spells the rest as the new prefix is spelled. */
function swapPrefix(file: string, pairs: [from: string, to: string][]): string | undefined {
  const [from, to] = pairs.filter(([prefix]) => isUnder(file, prefix)).sort(([a], [b]) => b.length - a.length)[0] ?? [];
  if (from === undefined || to === undefined) return undefined;
  const rest = withSlashes(file).slice(withoutEndSlash(from).length);
  return withoutEndSlash(to) + (to.includes('\\') ? rest.replaceAll('/', '\\') : rest);
}

function isUnder(file: string, folder: string): boolean {
  const fold = (text: string): string => withSlashes(/^([a-z]:|\\\\)/i.test(folder) ? text.toLowerCase() : text);
  return `${fold(file)}/`.startsWith(`${fold(withoutEndSlash(folder))}/`);
}

function withSlashes(file: string): string {
  return file.replaceAll('\\', '/');
}

function withoutEndSlash(folder: string): string {
  return folder.replace(/[\\/]+$/, '');
}
