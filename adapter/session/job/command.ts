import os from 'node:os';
import path from 'node:path';
import { ProxyError } from '../../../protocol/errors.js';
import { noBuildServers } from '../../holds/agent/hook.js';
import { platform } from '../../platform/index.js';
import type { DetachedOptions, DetachedProcess, Ending } from '../../platform/types.js';
import { timedOut, within } from '../../support/deadline.js';
import { findExecutable, isBareName } from '../../support/find-executable.js';
import type { Target } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import { keptCommands } from './kept-commands.js';
import { OutputCapture } from './output-capture.js';

/** The command's stdin, stdout and stderr: either our own file descriptors, or a callback that receives its output. */
export type CommandStdio = [number | 'ignore', number, number] | ((text: string) => void);

/** How long to wait for the command's exit status. A debugger may see a process end just before its parent does. */
const reapMilliseconds = 1000;

/** This wait is short because editors give an adapter two seconds to end, and the detach may take most of that. */
const interruptMilliseconds = 500;

/** The user's command that starts the target, if there is a command. Signals reach it only if we pass them on. */
export class Command {
  /** Resolves with the exit status as a shell would report it. Never settles if the command is not started. */
  readonly exited: Promise<number>;
  private wasInterrupted = false;
  private follow!: (exited: Promise<number>) => void;
  private state: 'unstarted' | 'running' | 'exited' = 'unstarted';
  private process: DetachedProcess | undefined;
  private capture: OutputCapture | undefined;

  constructor(
    private readonly context: Context,
    private readonly stdio: CommandStdio,
  ) {
    this.exited = new Promise((resolve) => (this.follow = resolve));
  }

  get hasStarted(): boolean {
    return this.state !== 'unstarted';
  }

  /** With `isBuildWatched`, a build that the command runs avoids existing build servers, which do not have the hook. */
  start(isBuildWatched = false): void {
    const { settings, machine } = this.context;
    if (!settings.command) return;
    const { words, env } = machine.addHold(settings.command, this.environment(isBuildWatched ? noBuildServers : {}));
    const [program = '', ...args] = words;
    if (typeof this.stdio === 'function') this.capture = new OutputCapture(this.stdio);
    this.process = platform.startDetached(program, args, {
      cwd: settings.cwd,
      env,
      stdio: this.capture ? ['ignore', this.capture.fd, this.capture.fd] : (this.stdio as DetachedOptions['stdio']),
    });
    this.state = 'running';
    this.capture?.follow(this.process);
    this.follow(
      this.process.ended.then((result) => {
        this.state = 'exited';
        return statusOf(program, result, settings.cwd);
      }),
    );
    keptCommands.add(this.process.pid, this.exited);
  }

  /**
   * Returns the exit status of a target that has just ended, if it is the command. Only a parent can learn a status.
   */
  async statusIfItIs(target: Target): Promise<number | undefined> {
    const isIt = this.context.machine.isCommand(target, this.process?.pid);
    const status = isIt ? await within(reapMilliseconds, this.exited) : timedOut;
    return status === timedOut ? undefined : status;
  }

  /** Interrupts the command as Ctrl-C would, at most once, and gives it a moment to end. */
  async interrupt(): Promise<void> {
    if (this.state !== 'running' || this.wasInterrupted) return;
    this.wasInterrupted = true;
    await this.process!.interrupt();
    await within(interruptMilliseconds, Promise.allSettled([this.exited]));
  }

  /** Stops capturing the command's output, and tells the user if the command is still running. */
  async leave(): Promise<void> {
    await this.capture?.close();
    if (this.state !== 'running' || this.process?.pid === undefined) return;
    const [{ notice }, subject] = [this.context, `The command (pid ${this.process.pid})`];
    const cure = 'To have it end with the session, use "stopCommand" (--stop-command).';
    const staying = "attach-proxy is the container's first process, so it stays until the command has ended.";
    if (this.wasInterrupted) notice('command-interrupted', `${subject} was interrupted, and has yet to end.`);
    else notice('command-left-running', `${subject} is left running. ${keptCommands.isOn ? staying : cure}`);
  }

  private environment(ours: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
    const given = Object.entries(this.context.settings.env ?? {}).map(([name, value]) => [name, value ?? undefined]);
    // VS Code sets this variable to run us on its Electron as Node. Any Electron program that the command starts would
    // turn into Node too.
    const { ELECTRON_RUN_AS_NODE, ...inherited } = process.env;
    return { ...inherited, ...ours, ...Object.fromEntries(given) };
  }
}

function statusOf(program: string, end: Ending, cwd: string): number {
  if (end.signal) return 128 + os.constants.signals[end.signal];
  if (end.exitCode !== undefined) return end.exitCode;
  if (end.code === 'ENOENT' && isBareName(program) && findExecutable(path.resolve(cwd, program))) {
    const cure = `To run the one in ${cwd}, write it as .${path.sep}${program}`;
    throw new ProxyError('command-not-found', `The command ${JSON.stringify(program)} is not on PATH. ${cure}`);
  }
  const cause = end.code === 'ENOENT' ? 'does not exist' : `cannot be run (${end.code})`;
  const cure = 'Check its name and that it is executable. No shell is involved, so each argument stands alone.';
  throw new ProxyError('command-not-found', `The command ${JSON.stringify(program)} ${cause}. ${cure}`);
}
