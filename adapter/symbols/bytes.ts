/** Reads little-endian and compressed integers (ECMA-335, II.23.2) in sequence. Reading past the end throws. */
export class Cursor {
  constructor(
    readonly bytes: Buffer,
    public offset = 0,
  ) {}

  get isAtEnd(): boolean {
    return this.offset >= this.bytes.length;
  }

  unsigned(size: number): number {
    const value = this.bytes.readUIntLE(this.offset, size);
    this.offset += size;
    return value;
  }

  compressed(): number {
    const first = this.bytes.readUInt8(this.offset);
    const size = first < 0x80 ? 1 : first < 0xc0 ? 2 : 4;
    const value = this.bytes.readUIntBE(this.offset, size) & (2 ** bitsIn(size) - 1);
    this.offset += size;
    return value;
  }

  /** The sign is rotated into the lowest bit. */
  compressedSigned(): number {
    const start = this.offset;
    const value = this.compressed();
    return (value >> 1) - (value & 1 ? 2 ** (bitsIn(this.offset - start) - 1) : 0);
  }

  /** Reads a string that ends in a zero byte. */
  text(): string {
    const end = this.bytes.indexOf(0, this.offset);
    if (end < 0) throw new RangeError('a string has no end');
    const text = this.bytes.toString('utf8', this.offset, end);
    this.offset = end + 1;
    return text;
  }
}

function bitsIn(size: number): number {
  return size === 4 ? 29 : 7 * size;
}
