import { Cursor } from './bytes.js';
import { Metadata, Table } from './metadata.js';

export interface SourceLine {
  /** The path as the compiler saw it. */
  file: string;
  line: number;
}

/** A portable PDB. */
export class Pdb {
  /** The paths of the source files. */
  readonly documents: string[];
  private readonly metadata: Metadata;

  constructor(bytes: Buffer) {
    this.metadata = new Metadata(bytes);
    this.documents = [...this.metadata.rows(Table.document)].map(([name]) => this.documentName(name!));
  }

  get id(): Buffer {
    return this.metadata.stream('#Pdb').subarray(0, 16);
  }

  /** The lines at which a method can stop, in the order of its code. */
  linesOf(method: number): SourceLine[] {
    const [knownDocument = 0, points = 0] = this.metadata.row(Table.methodDebugInformation, method);
    if (points === 0) return [];
    const cursor = new Cursor(this.metadata.blob(points));
    cursor.compressed(); // The signature of its locals.
    let document = knownDocument || cursor.compressed();
    let line: number | undefined;
    const lines: SourceLine[] = [];

    for (let isFirst = true; !cursor.isAtEnd; isFirst = false) {
      if (cursor.compressed() === 0 && !isFirst) {
        document = cursor.compressed();
        continue;
      }
      // A hidden point has no extent, and no more fields.
      const [height, width] = [cursor.compressed(), cursor.compressed()];
      if (height === 0 && width === 0) continue;
      line = line === undefined ? cursor.compressed() : line + cursor.compressedSigned();
      cursor.compressed(); // The column.
      lines.push({ file: this.documents[document - 1] ?? '', line });
    }
    return lines;
  }

  /** The lines in one file, for each method that has any. */
  methodsIn(file: string): number[][] {
    const document = this.documents.indexOf(file) + 1;
    if (document === 0) return [];
    return [...this.metadata.rows(Table.methodDebugInformation)].flatMap(([onlyDocument], index) => {
      const lines = onlyDocument === document || onlyDocument === 0 ? this.linesOf(index + 1) : [];
      const here = lines.filter((point) => point.file === file).map(({ line }) => line);
      return here.length > 0 ? [here] : [];
    });
  }

  /** The method that holds the lines of an async method or an iterator. */
  moveNextOf(method: number): number | undefined {
    return [...this.metadata.rows(Table.stateMachineMethod)].find(([, kickoff]) => kickoff === method)?.[0];
  }

  private documentName(blob: number): string {
    const cursor = new Cursor(this.metadata.blob(blob));
    const separator = cursor.unsigned(1);
    const parts: string[] = [];
    while (!cursor.isAtEnd) parts.push(this.metadata.blob(cursor.compressed()).toString());
    return parts.join(separator === 0 ? '' : String.fromCharCode(separator));
  }
}
