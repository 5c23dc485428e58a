// The format of the files by which proxies and agents find each other. docs/internals/handshake.md specifies it.

export const maxHandshakeBytes = 64 * 1024;

/**
 * Only on Linux do all readers get the same start time for a process. Elsewhere two readings may differ by this much.
 */
const startSlackSeconds = 2;

const firstLine = 'attach-proxy 1';
const lastLine = 'end';

/** A pid alone may be reused; with its start time it names one process. */
export interface ProcessKey {
  pid: number;
  start: number;
}

export interface HandshakeName extends ProcessKey {
  kind: 'watch' | 'hook' | 'agent' | 'claim' | 'tally';
  /** In a `watch` file, the watch's number. In a `hook` file, the watch that it is for. In an `agent` file, a nonce. */
  tag?: string;
}

export type Fields = Partial<Record<string, string[]>>;

export function isSameProcess(one: ProcessKey, other: ProcessKey): boolean {
  return one.pid === other.pid && Math.abs(one.start - other.start) <= startSlackSeconds;
}

export function formatKey({ pid, start }: ProcessKey): string {
  return `${pid}-${start}`;
}

export function parseKey(text: string): ProcessKey | undefined {
  const match = /^([1-9]\d{0,9})-(\d{1,15})$/.exec(text);
  return match ? { pid: Number(match[1]), start: Number(match[2]) } : undefined;
}

export function formatName({ kind, tag, ...key }: HandshakeName): string {
  return [kind, formatKey(key), tag].filter(Boolean).join('-');
}

export function parseName(name: string): HandshakeName | undefined {
  const [, kind, keyText = '', tag] =
    /^(watch|hook|agent|claim|tally)-(\d+-\d+)(?:-(\w+(?:\.\d+)?))?$/.exec(name) ?? [];
  const key = parseKey(keyText);
  return key && { kind: kind as HandshakeName['kind'], ...key, tag };
}

export function formatFields(fields: Record<string, string[]>): string {
  const lines = Object.entries(fields).flatMap(([key, values]) =>
    values.map((value) => `${key}=${value.replace(/[%\r\n]/g, encodeURIComponent)}`),
  );
  return [firstLine, ...lines, lastLine, ''].join('\n');
}

/** Returns undefined for a file that is half written, is not a handshake file, or is of another version. */
export function parseFields(text: string): Fields | undefined {
  const lines = text.replace(/\n$/, '').split('\n');
  if (lines.shift() !== firstLine || lines.pop() !== lastLine) return undefined;
  const fields: Fields = Object.create(null);
  for (const line of lines) {
    const equals = line.indexOf('=');
    if (equals < 1) return undefined;
    (fields[line.slice(0, equals)] ??= []).push(line.slice(equals + 1).replace(/%(25|0D|0A)/g, decodeURIComponent));
  }
  return fields;
}
