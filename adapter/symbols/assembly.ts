import { inflateRawSync } from 'node:zlib';
import { Cursor } from './bytes.js';
import { Metadata, Table } from './metadata.js';
import { DebugEntry, Directory, PeFile } from './pe-file.js';

const largestPdbBytes = 512 * 1024 * 1024;

/** Reads just enough of a .NET assembly's file (ECMA-335, II.25) to find its symbols and its entry point. */
export class Assembly {
  /** The entry method's row in the MethodDef table, or 0 in a library. */
  readonly entryMethod: number;
  private readonly metadata: Metadata;
  private readonly pe: PeFile;

  constructor(private readonly bytes: Buffer) {
    this.pe = new PeFile((offset, size) => bytes.subarray(offset, offset + size));
    const cli = this.pe.directory(Directory.cli);
    this.metadata = new Metadata(this.at(cli.readUInt32LE(8)));
    this.entryMethod = methodRowOf(cli.readUInt32LE(20));
  }

  /** The id that the assembly's PDB must have, and the path of the PDB at build time. */
  get pdbReference(): { id: Buffer; path: string } | undefined {
    const data = this.pe.debugData(DebugEntry.codeView);
    return data && { id: data.subarray(4, 20), path: new Cursor(data, 24).text() };
  }

  get embeddedPdb(): Buffer | undefined {
    const data = this.pe.debugData(DebugEntry.embeddedPdb);
    return data && inflateRawSync(data.subarray(8), { maxOutputLength: largestPdbBytes });
  }

  /** A Debug build has a `DebuggableAttribute` whose flags include `DisableOptimizations`, 0x100. */
  get isOptimized(): boolean {
    const blobs = this.metadata.stream('#Blob');
    return ![1, 3, 7].some((flags) => blobs.includes(Buffer.of(8, 1, 0, flags, 1, 0, 0, 0, 0)));
  }

  /** The IL of a method. */
  code(method: number): Buffer {
    const [address = 0] = this.metadata.row(Table.methodDef, method);
    if (address === 0) return Buffer.alloc(0);
    const body = this.at(address);
    const isTiny = (body.readUInt8(0) & 3) === 2;
    return isTiny ? body.subarray(1, 1 + (body.readUInt8(0) >> 2)) : body.subarray(12, 12 + body.readUInt32LE(4));
  }

  /** Returns the bytes from a virtual address to the end of the file. */
  private at(address: number): Buffer {
    return this.bytes.subarray(this.pe.offsetOf(address));
  }
}

/** Returns the MethodDef row that a token refers to, or 0 if the token is not a method defined in this assembly. */
export function methodRowOf(token: number): number {
  return token >>> 24 === Table.methodDef ? token & 0xffffff : 0;
}
