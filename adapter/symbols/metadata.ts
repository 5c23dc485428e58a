import { Cursor } from './bytes.js';

export const Table = {
  module: 0x00,
  typeRef: 0x01,
  typeDef: 0x02,
  field: 0x04,
  methodDef: 0x06,
  param: 0x08,
  moduleRef: 0x1a,
  typeSpec: 0x1b,
  assemblyRef: 0x23,
  document: 0x30,
  methodDebugInformation: 0x31,
  localScope: 0x32,
  localVariable: 0x33,
  localConstant: 0x34,
  importScope: 0x35,
  stateMachineMethod: 0x36,
  customDebugInformation: 0x37,
};

/** The tables whose rows can have custom debug information, in the order of their tags. */
export const informationParents = [
  ...[0x06, 0x04, 0x01, 0x02, 0x08, 0x09, 0x0a, 0x00, 0x0e, 0x17, 0x14, 0x11, 0x1a, 0x1b, 0x20, 0x23, 0x26, 0x27, 0x28],
  ...[0x2a, 0x2c, 0x2b, 0x30, 0x32, 0x33, 0x34, 0x35],
];

/** The heaps and tables of an assembly (ECMA-335, II.24) or of a portable PDB, which has the same form. */
export class Metadata {
  private readonly streams = new Map<string, Buffer>();
  private readonly rowCounts: number[];
  /** The width in bytes of each column, for the tables that we read and the tables that are stored before them. */
  private readonly columns: Record<number, number[]>;
  private readonly tableOffsets: number[] = [];
  private readonly tables: Buffer;

  constructor(bytes: Buffer) {
    if (bytes.toString('latin1', 0, 4) !== 'BSJB') throw new RangeError('not .NET metadata');
    const root = new Cursor(bytes, 16 + bytes.readUInt32LE(12) + 2);
    for (let count = root.unsigned(2); count > 0; count--) {
      const [offset, size, name] = [root.unsigned(4), root.unsigned(4), root.text()];
      root.offset = (root.offset + 3) & ~3;
      this.streams.set(name, bytes.subarray(offset, offset + size));
    }

    this.tables = this.stream('#~');
    const header = new Cursor(this.tables, 24);
    this.rowCounts = readRowCounts(this.tables.readBigUInt64LE(8), header);
    this.columns = this.layOutColumns(this.tables.readUInt8(6));
    let offset = header.offset;
    for (const [table, count] of this.rowCounts.entries()) {
      this.tableOffsets.push(offset);
      offset += count * sum(this.columns[table] ?? []);
    }
  }

  stream(name: string): Buffer {
    return this.streams.get(name) ?? Buffer.alloc(0);
  }

  rowCount(table: number): number {
    return this.rowCounts[table]!;
  }

  /** Rows count from 1. */
  row(table: number, row: number): number[] {
    if (row < 1 || row > this.rowCount(table)) throw new RangeError('no such row');
    const columns = this.columns[table]!;
    const cursor = new Cursor(this.tables, this.tableOffsets[table]! + (row - 1) * sum(columns));
    return columns.map((width) => cursor.unsigned(width));
  }

  *rows(table: number): Generator<number[]> {
    for (let row = 1; row <= this.rowCount(table); row++) yield this.row(table, row);
  }

  blob(index: number): Buffer {
    const cursor = new Cursor(this.stream('#Blob'), index);
    const length = cursor.compressed();
    return cursor.bytes.subarray(cursor.offset, cursor.offset + length);
  }

  /** Returns the bytes of a GUID in hex, in the order that they are stored. */
  guid(index: number): string {
    return this.stream('#GUID').toString('hex', (index - 1) * 16, index * 16);
  }

  private layOutColumns(heapSizes: number): Record<number, number[]> {
    const [string, guid, blob] = [1, 2, 4].map((bit) => (heapSizes & bit ? 4 : 2)) as [number, number, number];
    const assemblyRows = this.assemblyRowCounts();
    const index = (...tables: number[]): number => {
      const tagBits = Math.ceil(Math.log2(tables.length));
      return tables.some((table) => (assemblyRows[table] || this.rowCount(table)) >= 2 ** (16 - tagBits)) ? 4 : 2;
    };
    const method = index(Table.methodDef);
    const baseType = index(Table.typeDef, Table.typeRef, Table.typeSpec);
    const scopeLists = [index(Table.importScope), index(Table.localVariable), index(Table.localConstant)];
    return {
      [Table.module]: [2, string, guid, guid, guid],
      [Table.typeRef]: [index(Table.module, Table.moduleRef, Table.assemblyRef, Table.typeRef), string, string],
      [Table.typeDef]: [4, string, string, baseType, index(Table.field), method],
      [Table.field]: [2, string, blob],
      [Table.methodDef]: [4, 2, 2, string, blob, index(Table.param)],
      [Table.document]: [blob, guid, blob, guid],
      [Table.methodDebugInformation]: [index(Table.document), blob],
      [Table.localScope]: [method, ...scopeLists, 4, 4],
      [Table.localVariable]: [2, 2, string],
      [Table.localConstant]: [string, blob],
      [Table.importScope]: [index(Table.importScope), blob],
      [Table.stateMachineMethod]: [method, method],
      [Table.customDebugInformation]: [index(...informationParents), guid, blob],
    };
  }

  /** A PDB refers to rows in its assembly's tables, so its `#Pdb` stream records how many rows those tables have. */
  private assemblyRowCounts(): number[] {
    const header = this.stream('#Pdb');
    return header.length === 0 ? [] : readRowCounts(header.readBigUInt64LE(24), new Cursor(header, 32));
  }
}

function readRowCounts(present: bigint, counts: Cursor): number[] {
  return Array.from({ length: 64 }, (_, table) => ((present >> BigInt(table)) & 1n ? counts.unsigned(4) : 0));
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
