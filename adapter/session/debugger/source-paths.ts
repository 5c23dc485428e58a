import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { comparablePath } from '../../platform/real-path.js';
import { hasChecksum } from '../../symbols/checksum.js';
import type { SymbolIndex } from '../../symbols/symbol-index.js';
import { isSource, rewriteObjects } from '../context/rewrite.js';

type Pair = [from: string, to: string];

/**
 * Translates between a source file's path in the client (`local`) and its path in the symbols (`built`). Either path
 * may come from another operating system.
 */
export class SourcePaths {
  /** From the folder at build time to the folder in the client. */
  private readonly pairs: Pair[];
  private readonly inferred: Pair[] = [];

  constructor(
    sourceFileMap: Record<string, string>,
    cwd: string,
    private readonly symbols: SymbolIndex,
    private readonly onInferred?: (built: string, local: string) => void,
  ) {
    this.pairs = Object.entries(sourceFileMap).map(([built, local]) => [built, resolveFolder(local, cwd)]);
  }

  toLocal(built: string): string {
    // An inferred mapping applies only if the mapped file exists, since packages are also built under roots like `/_`.
    const candidates = this.inferred.flatMap((pair) => swapPrefix(built, [pair]) ?? []);
    const mapped = swapPrefix(built, this.pairs);
    if (candidates.length === 0) return mapped ?? built;
    return [mapped ?? [], candidates].flat().find((file) => existsSync(file)) ?? mapped ?? built;
  }

  /**
   * A matching path in the symbols wins over `sourceFileMap`. That handles symbolic links, letter case, bare file names
   * and folders that are mapped twice.
   */
  toBuilt(local: string): string {
    const documents = this.symbols.documentsNamed(path.win32.basename(local));
    const known = documents.find((document) => this.isSameFile(document, local)) ?? this.infer(local, documents);
    const reversed = this.pairs.map(([built, here]): Pair => [here, built]);
    return known ?? swapPrefix(local, reversed) ?? local;
  }

  /** Whether the file in the symbols was compiled from the same text as the local file, judging by its checksum. */
  hasSameText(built: string, local: string): boolean {
    const text = attempt(() => readFileSync(local));
    return text !== undefined && this.symbols.checksumsOf(built).some((checksum) => hasChecksum(text, checksum));
  }

  /** Whether the file in the symbols exists on this machine, and so is not just another path for some other file. */
  isHere(built: string): boolean {
    const file = this.toLocal(built);
    return path.isAbsolute(file) && existsSync(file);
  }

  /** Rewrites the path of every source in a message's arguments or body, however deep it lies. */
  translate<T>(value: T, direction: 'toLocal' | 'toBuilt'): T {
    if (!this.changesPaths) return value;
    return rewriteObjects(value, (object, key) => {
      if (!isSource(object, key)) return object;
      const translated = this[direction](object.path);
      // A debugger on Linux takes the whole of a Windows path for the file's name.
      const name = object.name === object.path && { name: path.win32.basename(translated) };
      return { ...object, path: translated, ...name };
    });
  }

  protected get changesPaths(): boolean {
    return this.pairs.length + this.inferred.length > 0;
  }

  private isSameFile(document: string, local: string): boolean {
    if (!path.win32.isAbsolute(local))
      return `/${withSlashes(document)}`.endsWith(`/${path.posix.normalize(withSlashes(local))}`);
    const mapped = this.toLocal(document);
    const isSpeltAlike = isUnder(local, mapped) && isUnder(mapped, local);
    return document === local || isSpeltAlike || comparablePath(mapped) === comparablePath(local);
  }

  /**
   * Infers a mapping to the file in the symbols that has the same text as `local` and shares the longest path ending
   * with it. Infers nothing if several files tie.
   */
  private infer(local: string, documents: string[]): string | undefined {
    if (!path.isAbsolute(local)) return undefined;
    const [best, second] = documents
      .filter((built) => !this.isHere(built) && this.hasSameText(built, local))
      .map((built) => ({ built, pair: Object.entries(mappingBetween(built, local))[0]! }))
      .sort((a, b) => a.pair[1].length - b.pair[1].length);
    if (!best || best.pair[1] === second?.pair[1]) return undefined;
    this.inferred.push(best.pair);
    this.onInferred?.(best.built, local);
    return best.built;
  }
}

/** The client may run on another system than the proxy, so an absolute path that does not exist here is kept as is. */
function resolveFolder(folder: string, cwd: string): string {
  const resolved = path.resolve(cwd, folder);
  return path.win32.isAbsolute(folder) && !existsSync(resolved) ? folder : resolved;
}

/** Returns the `sourceFileMap` entry that maps `built` to `local`: the two paths without the ending that they share. */
export function mappingBetween(built: string, local: string): Record<string, string> {
  const [builtParts, localParts] = [built.split(/(?=[\\/])/), local.split(/(?=[\\/])/)];
  const tail = (parts: string[]): string | undefined => (parts.length > 1 ? parts.at(-1)!.slice(1) : undefined);
  while (tail(builtParts) !== undefined && tail(builtParts) === tail(localParts)) {
    builtParts.pop();
    localParts.pop();
  }
  return { [builtParts.join('')]: localParts.join('') };
}

/** Replaces the longest prefix that matches whole folder names. The rest gets the new prefix's kind of slash. */
function swapPrefix(file: string, pairs: Pair[]): string | undefined {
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
