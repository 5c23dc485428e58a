import { closeSync, mkdtempSync, openSync, readSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { execa } from 'execa';
import { attempt, ProxyError } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import { hookVariables } from '../holds/hook.js';

/** Where a command's standard input, output and error are: descriptors of ours, or `output` events. */
export type CommandStdio = [number | 'ignore', number, number] | ((text: string) => void);

const tailMilliseconds = 50;

/** What sets the target off. It is never killed, and nothing that happens to us reaches it. */
export class Command {
  readonly pid: number | undefined;
  /** Resolves with its exit status, in a shell's terms. */
  readonly exited: Promise<number>;
  private readonly capture: Capture | undefined;
  private hasExited = false;

  constructor({ command, cwd, env }: Settings, stdio: CommandStdio) {
    const [program, ...args] = command as [string, ...string[]];
    const given = Object.entries(env ?? {}).map(([name, value]) => [name, value ?? undefined]);
    // VS Code sets this to lend us its Node. It would turn any Electron program that the command starts into Node too.
    const { ELECTRON_RUN_AS_NODE, ...inherited } = process.env;
    const environment: NodeJS.ProcessEnv = { ...inherited, ...Object.fromEntries(given) };
    this.capture = typeof stdio === 'function' ? new Capture(stdio) : undefined;
    const child = execa(program, args, {
      cwd,
      env: { ...environment, ...hookVariables(environment) },
      extendEnv: false,
      // execa passes on a descriptor of any number, though its types know only the first ten.
      stdio: (typeof stdio === 'function' ? ['ignore', this.capture!.fd, this.capture!.fd] : stdio) as ['ignore', 1, 2],
      detached: true,
      cleanup: false,
      reject: false,
    });
    this.pid = child.pid;
    this.exited = child.then(({ exitCode, signal, code }) => {
      this.hasExited = true;
      this.capture?.flush();
      if (signal) return 128 + os.constants.signals[signal];
      if (exitCode !== undefined) return exitCode;
      const cause = code === 'ENOENT' ? 'does not exist' : `cannot be run (${code})`;
      const cure = 'Check its name and that it is executable. No shell is involved, so each argument stands alone.';
      throw new ProxyError('command-not-found', `The command ${JSON.stringify(program)} ${cause}. ${cure}`);
    });
  }

  /** Stops following it, and gives its pid if it runs on. */
  leave(): number | undefined {
    this.capture?.close();
    return this.hasExited ? undefined : this.pid;
  }
}

/** Output goes through a nameless file, since a pipe would break when we end, and kill whoever wrote to it. */
class Capture {
  readonly fd: number;
  private readonly timer = setInterval(() => this.flush(), tailMilliseconds);
  private readonly decoder = new StringDecoder();
  private readonly buffer = Buffer.alloc(64 * 1024);
  private position: number | undefined = 0;

  constructor(private readonly onText: (text: string) => void) {
    const folder = mkdtempSync(path.join(os.tmpdir(), 'attach-proxy-'));
    this.fd = openSync(path.join(folder, 'output'), 'a+');
    attempt(() => rmSync(folder, { recursive: true }));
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
