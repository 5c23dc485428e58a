type Stream = NodeJS.WriteStream;

/** What occupies the last line of the terminal: the waiting line, a progress bar or the prompt. */
export interface Footer {
  draw(): void;
  erase(): void;
}

const styles = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };

let footer: Footer | undefined;

export function print(text: string, stream: Stream = process.stdout): void {
  write(`${text}\n`, stream);
}

/** Writes above the footer. */
export function write(text: string, stream: Stream): void {
  footer?.erase();
  stream.write(footer && stream.isTTY && !text.endsWith('\n') ? `${text}\n` : text);
  footer?.draw();
}

export function setFooter(next: Footer | undefined): void {
  footer = next;
}

/** Shows a status line on standard error, which the next call replaces. A call with no text removes the line. */
export function setStatus(text?: string): void {
  const erase = (): void => void process.stderr.write('\r\x1b[K');
  // Line wrapping is turned off while the text is written, since only the cursor's own row can be erased.
  const draw = (): void => void process.stderr.write(`\r\x1b[?7l${text}\x1b[K\x1b[?7h`);
  footer = text === undefined ? undefined : { draw, erase };
  (footer ? draw : erase)();
}

/** Whether the stream is a terminal that understands escape sequences. */
export function canRedraw(stream: Stream): boolean {
  return stream.isTTY && process.env.TERM !== 'dumb';
}

export function paint(style: keyof typeof styles, text: string, stream: Stream = process.stdout): string {
  return canRedraw(stream) && !process.env.NO_COLOR ? `\x1b[${styles[style]}m${text}\x1b[0m` : text;
}
