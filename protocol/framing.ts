import type { DebugProtocol } from '@vscode/debugprotocol';
import { attempt, ProxyError } from './errors.js';

export type Message = DebugProtocol.Request | DebugProtocol.Response | DebugProtocol.Event;

export const limits = { headerBytes: 8 * 1024, frameBytes: 32 * 1024 * 1024, nesting: 200 };

export function encodeFrame(message: Message): string {
  const json = JSON.stringify(message);
  return `Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`;
}

/** Turns a stream of bytes, split in any way, into messages. It throws as soon as the bytes cannot be valid DAP. */
export class FrameDecoder {
  private line = '';
  private headerBytes = 0;
  private length: number | undefined;
  private body: { bytes: Buffer; filled: number } | undefined;

  *push(chunk: Buffer): Generator<Message> {
    let offset = 0;
    while (offset < chunk.length) {
      if (!this.body) {
        offset = this.readHeaderLine(chunk, offset);
        continue;
      }
      const copied = chunk.copy(this.body.bytes, this.body.filled, offset);
      offset += copied;
      this.body.filled += copied;
      if (this.body.filled === this.body.bytes.length) {
        const text = this.body.bytes.toString();
        this.body = undefined;
        yield parseMessage(text);
      }
    }
  }

  private readHeaderLine(chunk: Buffer, offset: number): number {
    const newline = chunk.indexOf('\n', offset);
    const end = newline < 0 ? chunk.length : newline + 1;
    this.headerBytes += end - offset;
    if (this.headerBytes > limits.headerBytes) throw corrupt(`a header is longer than ${limits.headerBytes} bytes`);
    this.line += chunk.toString('latin1', offset, end);
    if (newline >= 0) {
      this.takeHeaderLine(this.line.trim());
      this.line = '';
    }
    return end;
  }

  private takeHeaderLine(line: string): void {
    if (line === '') {
      if (this.length !== undefined) this.startBody(this.length);
      return;
    }
    const [, name, value = ''] = /^([\w-]+):\s*(.*)$/.exec(line) ?? [];
    if (name === undefined) throw corrupt(`expected a Content-Length header, but got ${excerpt(line)}`);
    if (name.toLowerCase() !== 'content-length') return;
    if (!/^0*[1-9]\d*$/.test(value)) throw corrupt(`Content-Length must be a positive number, not ${excerpt(value)}`);
    this.length = Number(value);
    if (this.length > limits.frameBytes) throw corrupt(`a frame is longer than ${limits.frameBytes} bytes`);
  }

  private startBody(length: number): void {
    this.body = { bytes: Buffer.allocUnsafe(length), filled: 0 };
    this.length = undefined;
    this.headerBytes = 0;
  }
}

/** Checks only the fields that are needed to route the message. All other fields pass through, known or not. */
export function parseMessage(text: string): Message {
  if (text.length > limits.nesting && nestsTooDeep(text))
    throw corrupt(`a message nests deeper than ${limits.nesting} levels`);
  const message = attempt(() => JSON.parse(text) as Record<string, unknown> | null);
  const routable =
    (message?.type === 'request' && typeof message.command === 'string') ||
    (message?.type === 'event' && typeof message.event === 'string') ||
    message?.type === 'response';
  if (!routable) throw corrupt(`expected a request, response or event in JSON, but got ${excerpt(text)}`);
  return message as unknown as Message;
}

function nestsTooDeep(json: string): boolean {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < json.length; index++) {
    const character = json[index];
    if (character === '"') inString = !inString;
    else if (inString) index += character === '\\' ? 1 : 0;
    else if (character === '}' || character === ']') depth--;
    else if ((character === '{' || character === '[') && ++depth > limits.nesting) return true;
  }
  return false;
}

function corrupt(reason: string): ProxyError {
  return new ProxyError('protocol', `This is not the Debug Adapter Protocol: ${reason}.`);
}

function excerpt(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}
