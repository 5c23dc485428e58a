import { inflateRawSync } from 'node:zlib';
import { Cursor } from './bytes.js';
import { informationParents, Metadata, Table } from './metadata.js';

const embeddedSourceKind = '1b578a0e26696e46b4ad8ab04611f5fe';
const largestSourceBytes = 16 * 1024 * 1024;

export interface SourceLine {
  /** The path as the compiler saw it. */
  file: string;
  line: number;
}

export interface SequencePoint extends SourceLine {
  column: number;
  endLine: number;
  /** The column after the statement's last character. */
  endColumn: number;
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

  /** The positions at which a debugger can stop in a method, in the order of the method's IL. */
  pointsOf(method: number): SequencePoint[] {
    const [knownDocument = 0, blob = 0] = this.metadata.row(Table.methodDebugInformation, method);
    if (blob === 0) return [];
    const cursor = new Cursor(this.metadata.blob(blob));
    cursor.compressed(); // Skip the signature of the method's locals.
    let document = knownDocument || cursor.compressed();
    const points: SequencePoint[] = [];

    for (let isFirst = true; !cursor.isAtEnd; isFirst = false) {
      if (cursor.compressed() === 0 && !isFirst) {
        document = cursor.compressed();
        continue;
      }
      // A hidden sequence point has zero height and width, and no further fields.
      const height = cursor.compressed();
      const width = height === 0 ? cursor.compressed() : cursor.compressedSigned();
      if (height === 0 && width === 0) continue;
      const last = points.at(-1);
      const line = last ? last.line + cursor.compressedSigned() : cursor.compressed();
      const column = last ? last.column + cursor.compressedSigned() : cursor.compressed();
      points.push({
        file: this.documents[document - 1] ?? '',
        line,
        column,
        endLine: line + height,
        endColumn: column + width,
      });
    }
    return points;
  }

  /** The sequence points in one file, grouped by method. Methods with no points in the file are left out. */
  methodsIn(file: string): SequencePoint[][] {
    const document = this.documents.indexOf(file) + 1;
    if (document === 0) return [];
    return [...this.metadata.rows(Table.methodDebugInformation)].flatMap(([onlyDocument], index) => {
      const points = onlyDocument === document || onlyDocument === 0 ? this.pointsOf(index + 1) : [];
      const here = points.filter((point) => point.file === file);
      return here.length > 0 ? [here] : [];
    });
  }

  /** Returns the generated `MoveNext` method, which holds the lines of an async method or an iterator. */
  moveNextOf(method: number): number | undefined {
    return [...this.metadata.rows(Table.stateMachineMethod)].find(([, kickoff]) => kickoff === method)?.[0];
  }

  /** The hash that the compiler took of a source file. */
  checksumOf(file: string): Buffer | undefined {
    const document = this.documents.indexOf(file) + 1;
    return document === 0 ? undefined : this.metadata.blob(this.metadata.row(Table.document, document)[2]!);
  }

  /** The bytes of a source file, if the compiler embedded the file in the PDB. */
  embeddedSource(file: string): Buffer | undefined {
    const document = this.documents.indexOf(file) + 1;
    if (document === 0) return undefined;
    const wanted = (document << 5) | informationParents.indexOf(Table.document);
    for (const [parent, kind, value] of this.metadata.rows(Table.customDebugInformation)) {
      if (parent !== wanted || this.metadata.guid(kind!) !== embeddedSourceKind) continue;
      const blob = this.metadata.blob(value!);
      const isCompressed = blob.readInt32LE(0) > 0;
      return isCompressed
        ? inflateRawSync(blob.subarray(4), { maxOutputLength: largestSourceBytes })
        : blob.subarray(4);
    }
    return undefined;
  }

  private documentName(blob: number): string {
    const cursor = new Cursor(this.metadata.blob(blob));
    const separator = cursor.unsigned(1);
    const parts: string[] = [];
    while (!cursor.isAtEnd) parts.push(this.metadata.blob(cursor.compressed()).toString());
    return parts.join(separator === 0 ? '' : String.fromCharCode(separator));
  }
}
