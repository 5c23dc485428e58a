/** Makes control characters visible, so that no name, value or source line can drive the terminal. */
export function printable(text: string): string {
  return text.replaceAll('\r\n', '\n').replace(/[^\P{Cc}\n\t]|[\u2028-\u202e\u2066-\u2069]/gu, escape);
}

/** Like `printable`, but also escapes newlines, so that the text cannot pass for further lines of our own output. */
export function oneLine(text: string): string {
  return printable(text).replaceAll('\n', '\\n');
}

/** `JSON.stringify` leaves some control characters unescaped. Escaping them does not change what a parser reads. */
export function jsonLine(value: object): string {
  return printable(JSON.stringify(value));
}

/** Pads all columns but the last. */
export function table(rows: string[][]): string[] {
  const widths = rows[0]?.map((_, column) => Math.max(...rows.map((row) => row[column]!.length))) ?? [];
  const pad = (cell: string, column: number): string => cell.padEnd(widths[column]!);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

function escape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
