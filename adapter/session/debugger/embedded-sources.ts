import { existsSync } from 'node:fs';
import { decodeSource } from '../../symbols/source-text.js';
import type { SymbolIndex } from '../../symbols/symbol-index.js';
import { isSource, rewriteObjects } from '../context/rewrite.js';
import type { SourcePaths } from './source-paths.js';

/** Far above those of any debugger, and never used twice: editors remember a source by it for the whole session. */
let lastReference = 1_000_000_000;

/** Serves the sources that are embedded in symbols, such as generated ones, where no file stands for them. */
export class EmbeddedSources {
  private readonly references = new Map<string, number>();
  private readonly contents = new Map<number, Buffer>();

  constructor(
    private readonly symbols: SymbolIndex,
    private readonly paths: SourcePaths,
  ) {}

  /** Gives each such source in a debugger's answer the reference that makes a client ask for it. Its path stays. */
  offerIn<T>(body: T): T {
    const inThisBody = new Map<string, number | undefined>();
    return rewriteObjects(body, (object, key) => {
      if (!isSource(object, key) || object.sourceReference) return object;
      if (!inThisBody.has(object.path)) inThisBody.set(object.path, this.referenceTo(object.path));
      const sourceReference = inThisBody.get(object.path);
      return sourceReference ? { ...object, sourceReference, origin: 'embedded in the symbols' } : object;
    });
  }

  /** Nothing, if the reference is not one of these. */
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
