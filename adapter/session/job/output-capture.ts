import { closeSync, openSync, readSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { attempt } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import { isPidOrGroupInUse } from '../../platform/portable.js';
import type { DetachedProcess } from '../../platform/types.js';
import { within } from '../../support/deadline.js';
import { builtFile, ownNodeVariables } from '../../support/places.js';
import { removeFile } from '../../support/remove.js';

const tailMilliseconds = 50;
const exitMilliseconds = 300;

/**
 * Captures the command's output through a deleted temporary file. A pipe would block the command when full, and kill it
 * when the reader has gone. After the session, a process that runs output-discarder.ts keeps the file from growing.
 */
export class OutputCapture {
  readonly fd: number;
  private readonly timer = setInterval(() => this.flush(), tailMilliseconds);
  private readonly decoder = new StringDecoder();
  private readonly buffer = Buffer.alloc(64 * 1024);
  private readonly discarder: DetachedProcess;
  private position: number | undefined = 0;
  private command: DetachedProcess | undefined;
  private isPidSent = false;
  /** How much had been written when the command ended. */
  private positionAtExit: number | undefined;

  constructor(private readonly onText: (text: string) => void) {
    const file = path.join(os.tmpdir(), `attach-proxy-${crypto.randomUUID()}`);
    this.fd = openSync(file, 'ax+', 0o600);
    // On Windows, a file that was opened for appending cannot be shortened.
    const writable = openSync(file, 'r+');
    attempt(() => removeFile(file));
    this.discarder = platform.startDetached(process.execPath, [builtFile('output-discarder.js')], {
      // Windows cannot remove a folder that is a process's working directory, so stay out of the user's folders.
      cwd: os.tmpdir(),
      env: { ...process.env, ...ownNodeVariables },
      stdio: ['pipe', writable, 'ignore'],
    });
    closeSync(writable);
  }

  follow(command: DetachedProcess): void {
    this.command = command;
    this.flush();
    void command.ended.then(() => {
      this.flush();
      this.positionAtExit = this.position;
    });
  }

  private flush(): void {
    // On Windows the pid is known only a moment after the start.
    if (!this.isPidSent && this.command?.pid) {
      this.isPidSent = true;
      this.discarder.stdin?.write(String(this.command.pid));
    }
    while (this.position !== undefined) {
      const length = readSync(this.fd, this.buffer, 0, this.buffer.length, this.position);
      this.position += length;
      if (length > 0) this.onText(this.decoder.write(this.buffer.subarray(0, length)));
      if (length < this.buffer.length) return;
    }
  }

  async close(): Promise<void> {
    this.flush();
    clearInterval(this.timer);
    const pid = this.command?.pid;
    const mayGrow = this.position !== this.positionAtExit || (pid !== undefined && isPidOrGroupInUse(pid));
    this.position = undefined;
    closeSync(this.fd);
    if (mayGrow) return void this.discarder.stdin?.end();
    this.discarder.kill();
    await within(exitMilliseconds, this.discarder.ended);
  }
}
