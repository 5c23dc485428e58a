import { spawn } from 'node:child_process';
import type { Writable } from 'node:stream';
import { encodeFrame } from '../../protocol/framing.js';
import { stopAtExceptions } from './pause-before-detach.js';

// The script reads two requests, and then waits. A third line dismisses it, while the end of its input means that we
// were killed. The pause is sent several times, since a new target may have no thread yet.
const script = `
  read -r first && read -r pause && ! read -r dismissal || exit
  for frame in "$first" "$pause" "$pause" "$pause"; do printf %b "$frame" >&3; sleep 0.2; done`;

/**
 * Pauses the target before the debugger detaches, if the proxy is killed. The watchdog is a shell that shares the
 * debugger's input pipe, so the debugger sees its input end only after the shell has sent the pause.
 */
export class DetachWatchdog {
  private readonly input: Writable;
  private readonly ended: Promise<unknown>;

  constructor(posixShell: string, debuggerInput: Writable) {
    // Not execa, which would copy the stream's bytes rather than share the pipe. The pipe is descriptor 3, because
    // passing it as descriptor 0, 1 or 2 would put it in blocking mode.
    const shell = spawn(posixShell, ['-c', script], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore', debuggerInput],
    });
    this.input = shell.stdin!.on('error', () => {});
    this.ended = new Promise((resolve) => shell.on('exit', resolve).on('error', resolve));
  }

  /** Gives the shell the requests to send if we are killed. On Linux, the id of a process's first thread is the pid. */
  guard(pid: number): void {
    for (const request of [stopAtExceptions, { command: 'pause', arguments: { threadId: pid } }]) {
      const frame = encodeFrame({ ...request, type: 'request', seq: 0 });
      this.input.write(`${frame.replaceAll('\r\n', '\\r\\n')}\n`);
    }
  }

  async dismiss(): Promise<void> {
    this.input.end('\n');
    await this.ended;
  }
}
