import { createHash } from 'node:crypto';

const algorithmOfLength: Partial<Record<number, string>> = {
  16: 'md5',
  20: 'sha1',
  32: 'sha256',
  48: 'sha384',
  64: 'sha512',
};

/** Whether a checksum from a PDB matches this source. Both line endings are tried, since Git may have changed them. */
export function hasChecksum(source: Buffer, checksum: Buffer): boolean {
  const algorithm = algorithmOfLength[checksum.length];
  if (!algorithm) return false;
  const text = source.toString('latin1');
  const versions = [text, ...['\n', '\r\n'].map((ending) => text.replace(/\r?\n/g, ending))];
  return versions.some((version) => createHash(algorithm).update(version, 'latin1').digest().equals(checksum));
}
