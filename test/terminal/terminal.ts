import type { SpawnOptions } from 'node:child_process';
import xterm from '@xterm/headless';
import { cliPath } from '../support/cli.js';
import type { Running, Sandbox } from '../support/sandbox.js';

export const keys = { ctrlC: '\x03', ctrlD: '\x04', up: '\x1b[A', tab: '\t' };

interface TerminalOptions extends SpawnOptions {
  /** The program to run, with its first arguments. By default it is attach-proxy. */
  program?: string[];
  /** A shell command that runs on the same terminal once the program has ended. */
  after?: string;
}

const size = { cols: 200, rows: 50 };
const prompt = /^\([\w.]+( \d+)?\)$/;

/** The real command line on a real pseudo-terminal, which `script` provides, as an emulator shows it. */
export class Terminal {
  /** Every byte that was written to the terminal. */
  raw = '';
  readonly ended: Promise<{ exitCode: number | null; screen: string }>;
  private readonly emulator = new xterm.Terminal({ ...size, scrollback: 5000, allowProposedApi: true });
  private readonly running: Running;
  private readonly wakers = new Set<() => void>();
  private hasEnded = false;

  constructor(
    sandbox: Sandbox,
    args: string[],
    { program = [process.execPath, cliPath], after, ...options }: TerminalOptions = {},
  ) {
    const words = [...program, ...args].map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
    const line = `stty cols ${size.cols} rows ${size.rows}; ${after ? `${words}; ${after}` : `exec ${words}`}`;
    const env = { SHELL: '/bin/sh', TERM: 'xterm', NO_COLOR: undefined, ...options.env };
    this.running = sandbox.start('script', ['-qefc', line, '/dev/null'], { ...options, env, raw: true });
    const wake = () => this.wakers.forEach((each) => each());
    this.running.child.stdout.setEncoding('utf8').on('data', (text: string) => {
      this.raw += text;
      this.emulator.write(text, wake);
    });
    this.ended = this.running.ended.then(async ({ exitCode }) => {
      await new Promise<void>((resolve) => this.emulator.write('', resolve));
      this.hasEnded = true;
      wake();
      return { exitCode, screen: this.screen() };
    });
  }

  /** The text from this row down, with what has scrolled away. */
  screen(from = 0) {
    const buffer = this.emulator.buffer.active;
    const rows = Array.from({ length: buffer.length }, (_, row) => buffer.getLine(row)!.translateToString().trimEnd());
    return rows.slice(from).join('\n').trimEnd();
  }

  type(text: string) {
    this.running.child.stdin.write(text);
  }

  /** As when its window is closed. */
  hangUp() {
    this.running.child.kill('SIGKILL');
  }

  /** Waits until the text from this row down matches. */
  shows(pattern: RegExp, from = 0) {
    return this.until(() => pattern.exec(this.screen(from)), String(pattern));
  }

  /** Waits for an empty prompt at or below this row, and gives what stands between. */
  async prompt(from = 0) {
    await this.until(() => this.row >= from && prompt.test(this.screen(this.row)), 'a prompt');
    return this.screen(from).split('\n').slice(0, -1).join('\n').replace(/^\n/, '');
  }

  /** Types a line at the prompt, and gives what is printed up to the next prompt. */
  enter(line: string) {
    const below = this.row + 1;
    this.type(`${line}\r`);
    return this.prompt(below);
  }

  /** The row of the cursor. */
  get row() {
    return this.emulator.buffer.active.baseY + this.emulator.buffer.active.cursorY;
  }

  private until<T>(look: () => T, what: string): Promise<NonNullable<T>> {
    return new Promise((resolve, reject) => {
      const waker = () => {
        const found = look();
        if (!found && !this.hasEnded) return;
        this.wakers.delete(waker);
        if (found) resolve(found);
        else reject(new Error(`It ended without showing ${what}:\n${this.screen()}`));
      };
      this.wakers.add(waker);
      waker();
    });
  }
}
