import { spawn } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { attempt, errnoOf, messageOf } from '../../../protocol/errors.js';
import { builtFile, ownNodeVariables } from '../../support/places.js';
import type { DetachedOptions, DetachedProcess, Ending } from '../types.js';
import { commandLineFor } from './find-program.js';
import type { Launch, Launched } from './launcher.js';
import { hasExited, win32, type Handle } from './win32.js';

/**
 * The program is polled for its exit. Node can wait only for its own children, and a thread that blocked on another
 * process would keep this process from exiting.
 */
const pollMilliseconds = 50;
/**
 * The program's streams are passed from this descriptor on, because Node closes a child's standard input when the child
 * ends, and the program outlives the launcher.
 */
const firstFreeFd = 3;

/**
 * Starts the program through a launcher that exits at once, which leaves the program with no parent.
 *
 * There are two reasons. VS Code kills an adapter together with all its descendants. And Node can give a child a
 * console only in a way that also kills the child when Node ends.
 */
export class LaunchedProcess implements DetachedProcess {
  pid: number | undefined;
  readonly stdin: Duplex | undefined;
  readonly stdout: Duplex | undefined;
  readonly stderr: Duplex | undefined;
  readonly ended: Promise<Ending>;
  private handle: Handle | undefined;
  private readonly launcher;
  /** Resolves once the program has been created, or could not be. */
  private readonly launched: Promise<Launched>;

  constructor(program: string, args: string[], options: DetachedOptions) {
    this.launcher = spawn(process.execPath, [builtFile('launcher.js')], {
      env: { ...process.env, ...ownNodeVariables },
      stdio: ['pipe', 'pipe', 'ignore', ...options.stdio],
      windowsHide: true,
      // Windows creates a program suspended, so a launcher that was killed with us could leave it that way for ever.
      // A detached launcher outlives us, but has no console to pass on.
      detached: !options.stdio.some((each) => typeof each === 'number' && isatty(each)),
    });
    const streams = this.launcher.stdio.slice(firstFreeFd) as (Duplex | null)[];
    [this.stdin, this.stdout, this.stderr] = streams.map((stream) => stream?.on('error', () => {}));
    this.launched = this.launch(program, args, options).catch((error: unknown) => {
      this.launcher.kill();
      return { code: errnoOf(error) ?? messageOf(error) };
    });
    this.ended = this.untilEnded();
  }

  kill(): void {
    void this.launched.then(() => this.handle && win32().TerminateProcess(this.handle, 1));
  }

  async interrupt(): Promise<void> {
    await this.launched;
    if (!this.handle) return;
    const options = { env: { ...process.env, ...ownNodeVariables }, stdio: 'ignore', windowsHide: true } as const;
    const interrupter = spawn(process.execPath, [builtFile('interrupter.js'), String(this.pid)], options);
    const status = await new Promise((resolve) => interrupter.on('exit', resolve).on('error', resolve));
    // A program that has no console cannot be sent Ctrl-Break, so it is killed.
    if (status !== 0) this.kill();
  }

  private async launch(program: string, args: string[], options: DetachedOptions): Promise<Launched> {
    const { launcher } = this;
    const { cwd = process.cwd(), env } = options;
    const stdio = options.stdio.map((each, index) => (each === 'ignore' ? each : firstFreeFd + index));
    const request: Launch = { commandLine: commandLineFor(program, args, options), cwd, env, stdio };
    launcher.stdin!.on('error', () => {}).end(JSON.stringify(request));
    const answer = await text(launcher.stdout!);
    const launched = attempt(() => JSON.parse(answer) as Launched) ?? { code: 'its launcher failed' };
    if ('pid' in launched) ({ pid: this.pid, handle: this.handle } = launched);
    return launched;
  }

  private async untilEnded(): Promise<Ending> {
    const streamsClosed = new Promise((resolve) => this.launcher.on('close', resolve).on('error', resolve));
    const launched = await this.launched;
    if ('code' in launched) return launched;

    const exitCode = await untilExit(launched.handle);
    this.handle = undefined;
    win32().CloseHandle(launched.handle);
    await streamsClosed;
    return { exitCode };
  }
}

async function untilExit(handle: Handle): Promise<number> {
  while (!hasExited(handle)) await delay(pollMilliseconds);
  const exitCode: [number] = [0];
  win32().GetExitCodeProcess(handle, exitCode);
  return exitCode[0];
}
