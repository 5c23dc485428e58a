import { inflateRawSync } from 'node:zlib';
import { Cursor } from './bytes.js';
import { Metadata, Table } from './metadata.js';

const Directory = { debug: 6, cli: 14 };
const DebugEntry = { codeView: 2, embeddedPdb: 17, bytes: 28 };
const sectionBytes = 40;
const largestPdbBytes = 512 * 1024 * 1024;

/** The little of a .NET assembly's file (ECMA-335, II.25) that finding its symbols and entry point takes. */
export class Assembly {
  /** The row of the entry method, or 0 in a library. */
  readonly entryMethod: number;
  private readonly metadata: Metadata;
  private readonly sections: Buffer[] = [];
  private readonly directories: number;

  constructor(private readonly bytes: Buffer) {
    const header = bytes.readUInt32LE(0x3c);
    const optionalHeader = header + 24;
    this.directories = optionalHeader + (bytes.readUInt16LE(optionalHeader) === 0x20b ? 112 : 96);
    const sectionTable = optionalHeader + bytes.readUInt16LE(header + 20);
    for (let index = 0; index < bytes.readUInt16LE(header + 6); index++) {
      this.sections.push(bytes.subarray(sectionTable + index * sectionBytes));
    }
    const cli = this.directory(Directory.cli);
    this.metadata = new Metadata(this.at(cli.readUInt32LE(8)));
    this.entryMethod = methodRowOf(cli.readUInt32LE(20));
  }

  /** The id that its PDB must have, and that file's name when it was built. */
  get pdbReference(): { id: Buffer; path: string } | undefined {
    const data = this.debugData(DebugEntry.codeView);
    return data && { id: data.subarray(4, 20), path: new Cursor(data, 24).text() };
  }

  get embeddedPdb(): Buffer | undefined {
    const data = this.debugData(DebugEntry.embeddedPdb);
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

  private debugData(type: number): Buffer | undefined {
    const entries = this.directory(Directory.debug);
    for (let entry = 0; entry < entries.length; entry += DebugEntry.bytes) {
      const [size, start] = [entries.readUInt32LE(entry + 16), entries.readUInt32LE(entry + 24)];
      const data = this.bytes.subarray(start, start + size);
      // A ReadyToRun image lists a PDB for its native code first.
      if (entries.readUInt32LE(entry + 12) === type && !data.includes('.ni.pdb\0')) return data;
    }
    return undefined;
  }

  private directory(index: number): Buffer {
    const size = this.bytes.readUInt32LE(this.directories + index * 8 + 4);
    return size === 0
      ? Buffer.alloc(0)
      : this.at(this.bytes.readUInt32LE(this.directories + index * 8)).subarray(0, size);
  }

  /** The file from a virtual address on. */
  private at(address: number): Buffer {
    const section = this.sections.findLast((candidate) => candidate.readUInt32LE(12) <= address);
    if (!section) throw new RangeError('an address is in no section');
    return this.bytes.subarray(section.readUInt32LE(20) + address - section.readUInt32LE(12));
  }
}

/** Gives 0 for a token of anything but a method of this assembly. */
export function methodRowOf(token: number): number {
  return token >>> 24 === Table.methodDef ? token & 0xffffff : 0;
}
