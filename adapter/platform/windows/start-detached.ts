import { spawn } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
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
  private isToBeKilled = false;
  private readonly launcher;

  constructor(program: string, args: string[], options: DetachedOptions) {
    this.launcher = spawn(process.execPath, [builtFile('launcher.js')], {
      env: { ...process.env, ...ownNodeVariables },
      stdio: ['pipe', 'pipe', 'ignore', ...options.stdio],
      windowsHide: true,
    });
    const streams = this.launcher.stdio.slice(firstFreeFd) as (Duplex | null)[];
    [this.stdin, this.stdout, this.stderr] = streams.map((stream) => stream?.on('error', () => {}));
    this.ended = this.run(program, args, options).catch((error: unknown) => {
      this.launcher.kill();
      return { code: errnoOf(error) ?? messageOf(error) };
    });
  }

  kill(): void {
    this.isToBeKilled = true;
    if (this.handle) win32().TerminateProcess(this.handle, 1);
  }

  async interrupt(): Promise<void> {
    if (!this.handle) return;
    const options = { env: { ...process.env, ...ownNodeVariables }, stdio: 'ignore', windowsHide: true } as const;
    const interrupter = spawn(process.execPath, [builtFile('interrupter.js'), String(this.pid)], options);
    const status = await new Promise((resolve) => interrupter.on('exit', resolve).on('error', resolve));
    // A program that has no console cannot be sent Ctrl-Break, so it is killed.
    if (status !== 0) this.kill();
  }

  private async run(program: string, args: string[], options: DetachedOptions): Promise<Ending> {
    const { launcher } = this;
    const streamsClosed = new Promise((resolve) => launcher.on('close', resolve).on('error', resolve));
    const { cwd = process.cwd(), env } = options;
    const stdio = options.stdio.map((each, index) => (each === 'ignore' ? each : firstFreeFd + index));
    const request: Launch = { commandLine: commandLineFor(program, args, options), cwd, env, stdio };
    launcher.stdin!.on('error', () => {}).end(JSON.stringify(request));
    const answer = await text(launcher.stdout!);
    const launched = attempt(() => JSON.parse(answer) as Launched) ?? { code: 'its launcher failed' };
    if ('code' in launched) return launched;

    ({ pid: this.pid, handle: this.handle } = launched);
    if (this.isToBeKilled) this.kill();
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
