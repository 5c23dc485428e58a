import { isUtf8 } from 'node:buffer';

/**
 * Decodes a solution or a solution filter. Older tools save in a Windows code page without saying which, so we guess.
 */
export function decode(bytes: Buffer): { text: string; isGuessed: boolean } {
  const encoding = utf16Of(bytes) ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252');
  // Node 20 decodes windows-1252 as Latin-1 unless `stream` is set.
  return { text: new TextDecoder(encoding).decode(bytes, { stream: true }), isGuessed: encoding === 'windows-1252' };
}

/** Detects UTF-16 by the byte-order mark, or else by the zero byte in the first character. */
function utf16Of([first, second]: Buffer): string | undefined {
  if (first === 0xff || second === 0) return 'utf-16le';
  return first === 0xfe || first === 0 ? 'utf-16be' : undefined;
}
