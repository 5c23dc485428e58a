import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { attempt } from '../../../protocol/errors.js';
import { removeFile } from '../../support/remove.js';

const tailMilliseconds = 50;

/** Output goes through a nameless file, since a pipe would break when we end, and kill whoever wrote to it. */
export class OutputCapture {
  readonly fd: number;
  private readonly timer = setInterval(() => this.flush(), tailMilliseconds);
  private readonly decoder = new StringDecoder();
  private readonly buffer = Buffer.alloc(64 * 1024);
  private position: number | undefined = 0;

  constructor(private readonly onText: (text: string) => void) {
    const file = path.join(os.tmpdir(), `attach-proxy-${randomUUID()}`);
    this.fd = openSync(file, 'ax+', 0o600);
    attempt(() => removeFile(file));
  }

  flush(): void {
    while (this.position !== undefined) {
      const length = readSync(this.fd, this.buffer, 0, this.buffer.length, this.position);
      this.position += length;
      if (length > 0) this.onText(this.decoder.write(this.buffer.subarray(0, length)));
      if (length < this.buffer.length) return;
    }
  }

  close(): void {
    this.flush();
    clearInterval(this.timer);
    this.position = undefined;
    closeSync(this.fd);
  }
}
