import { existsSync } from 'node:fs';
import { decodeSource } from '../../symbols/source-text.js';
import type { SymbolIndex } from '../../symbols/symbol-index.js';
import { isSource, rewriteObjects } from '../context/rewrite.js';
import type { SourcePaths } from './source-paths.js';

/**
 * Our source references start far above any debugger's. They are never reused, because editors remember a source by its
 * reference for the whole session.
 */
let lastReference = 1_000_000_000;

/** Serves source files that are embedded in the symbols and do not exist on disk, such as generated code. */
export class EmbeddedSources {
  private readonly references = new Map<string, number>();
  private readonly contents = new Map<number, Buffer>();

  constructor(
    private readonly symbols: SymbolIndex,
    private readonly paths: SourcePaths,
  ) {}

  /** Adds a `sourceReference` to each embedded source in a response, so that the client asks for it. Paths are kept. */
  offerIn<T>(body: T): T {
    const inThisBody = new Map<string, number | undefined>();
    return rewriteObjects(body, (object, key) => {
      if (!isSource(object, key) || object.sourceReference) return object;
      if (!inThisBody.has(object.path)) inThisBody.set(object.path, this.referenceTo(object.path));
      const sourceReference = inThisBody.get(object.path);
      return sourceReference ? { ...object, sourceReference, origin: 'embedded in the symbols' } : object;
    });
  }

  /** Returns undefined if the reference was not issued by `offerIn`. */
  textOf(reference: number): string | undefined {
    const bytes = this.contents.get(reference);
    return bytes && decodeSource(bytes);
  }

  private referenceTo(built: string): number | undefined {
    if (existsSync(this.paths.toLocal(built))) return undefined;
    if (this.references.has(built)) return this.references.get(built);
    const bytes = this.symbols.embeddedSource(built);
    if (!bytes) return undefined;
    this.references.set(built, ++lastReference);
    this.contents.set(lastReference, bytes);
    return lastReference;
  }
}
