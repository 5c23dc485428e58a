import { isUtf8 } from 'node:buffer';

/**
 * Decodes a source file and drops its byte order mark. A file that has no mark and is not UTF-8 was most likely saved
 * on Windows, and is read as Latin-1.
 */
export function decodeSource(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 3);
  if (mark.startsWith('fffe')) return new TextDecoder('utf-16le').decode(bytes);
  if (mark.startsWith('feff')) return new TextDecoder('utf-16be').decode(bytes);
  if (mark === 'efbbbf' || isUtf8(bytes)) return new TextDecoder().decode(bytes);
  // In Windows-1252, byte 0x85 is an ellipsis. In Latin-1 it would be a line break.
  return bytes.toString('latin1').replaceAll('\u0085', '…');
}
