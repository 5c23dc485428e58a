/** Reads up to `size` bytes of a file. */
export type Read = (offset: number, size: number) => Buffer;

export const Directory = { debug: 6, cli: 14 };
export const DebugEntry = { codeView: 2, embeddedPdb: 17 };

const sectionBytes = 40;
const debugEntryBytes = 28;

/** The PE file that contains an assembly (ECMA-335, II.25). Only the parts that are asked for are read. */
export class PeFile {
  private readonly sections: Buffer[] = [];
  private readonly directories: number;

  constructor(private readonly read: Read) {
    const headerAt = read(0x3c, 4).readUInt32LE();
    const [header, optionalHeader] = [read(headerAt, 26), headerAt + 24];
    this.directories = optionalHeader + (header.readUInt16LE(24) === 0x20b ? 112 : 96);
    const table = read(optionalHeader + header.readUInt16LE(20), header.readUInt16LE(6) * sectionBytes);
    for (let at = 0; at < table.length; at += sectionBytes) this.sections.push(table.subarray(at));
  }

  directory(index: number): Buffer {
    const entry = this.read(this.directories + index * 8, 8);
    const size = entry.readUInt32LE(4);
    return size === 0 ? Buffer.alloc(0) : this.read(this.offsetOf(entry.readUInt32LE(0)), size);
  }

  /** Converts a virtual address to an offset in the file. */
  offsetOf(address: number): number {
    const section = this.sections.findLast((candidate) => candidate.readUInt32LE(12) <= address);
    if (!section) throw new RangeError('an address is in no section');
    return section.readUInt32LE(20) + address - section.readUInt32LE(12);
  }

  debugData(type: number): Buffer | undefined {
    const entries = this.directory(Directory.debug);
    for (let entry = 0; entry < entries.length; entry += debugEntryBytes) {
      if (entries.readUInt32LE(entry + 12) !== type) continue;
      const data = this.read(entries.readUInt32LE(entry + 24), entries.readUInt32LE(entry + 16));
      // A ReadyToRun image lists a PDB for its native code first.
      if (!data.includes('.ni.pdb\0')) return data;
    }
    return undefined;
  }
}
