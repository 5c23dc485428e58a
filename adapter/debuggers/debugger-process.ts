import { Connection, type Handlers } from '../../protocol/connection.js';
import { platform } from '../platform/index.js';
import { timedOut, within } from '../support/deadline.js';
import { streamTransport } from '../../protocol/transport.js';
import type { Debugger } from './debugger.js';
import { DetachWatchdog } from './detach-watchdog.js';
import { pauseBeforeDetach } from './pause-before-detach.js';

/** Editors wait two seconds for the answer to `disconnect`. */
const detachMilliseconds = 1200;
const exitMilliseconds = 300;
const stderrCharacters = 500;

/** A running debugger. Killing a debugger while its target is stopped leaves the target stopped for ever. */
export class DebuggerProcess {
  readonly connection: Connection;
  readonly watchdog: DetachWatchdog | undefined;
  private readonly child;
  /** Resolves with a phrase that says how the debugger ended, for use in messages. */
  private readonly exited: Promise<string>;
  private stderr = '';

  constructor(
    private readonly spec: Debugger,
    handlers: Handlers,
  ) {
    // The debugger must outlive us and be out of reach of Ctrl-C, so that it can detach when its input ends.
    this.child = platform.startDetached(spec.command, spec.args, {
      stdio: ['pipe', 'pipe', 'pipe'],
      env: {
        ...process.env,
        ...spec.env,
        // Debuggers run .NET code themselves, and that code must not be held or debugged.
        DOTNET_STARTUP_HOOKS: undefined,
        DOTNET_EnableDiagnostics: '0',
      },
    });
    const { stdin, stdout, stderr, ended } = this.child;
    stderr!.on('data', (chunk: Buffer) => (this.stderr = `${this.stderr}${chunk}`.slice(-stderrCharacters)));
    this.exited = ended.then(({ signal, exitCode, code }) => {
      if (signal) return `was killed by ${signal}`;
      return exitCode === undefined ? `could not be started (${code})` : `exited with status ${exitCode}`;
    });
    this.connection = new Connection(streamTransport(stdout!, stdin!), handlers);
    const shell = platform.conventions.posixShell;
    if (spec.needsStopToDetach && shell && this.pid) this.watchdog = new DetachWatchdog(shell, stdin!);
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /**
   * Says how the debugger ended and what it last wrote to stderr. Call this once the debugger has closed its output.
   */
  async describeEnd(): Promise<string> {
    const ending = await within(exitMilliseconds, this.exited);
    const lastWords = this.stderr.replace(/^\s+at .*\n?/gm, '').trim();
    const what = `The debugger ${this.spec.command} ${ending === timedOut ? 'closed its output' : ending}`;
    return lastWords ? `${what}, saying: ${JSON.stringify(lastWords)}.` : `${what}.`;
  }

  /**
   * Detaches and ends the debugger, and returns whether it has ended. A debugger that does not exit is killed, unless
   * it is local and may still be attached.
   */
  async stop(mayBeAttached: () => boolean): Promise<boolean> {
    if (this.spec.needsStopToDetach && mayBeAttached()) await pauseBeforeDetach(this.connection);
    const disconnect = { command: 'disconnect', arguments: { terminateDebuggee: false } };
    const answered = new Promise((resolve) => this.connection.send(disconnect, resolve));
    await within(mayBeAttached() ? detachMilliseconds : exitMilliseconds, answered);
    this.connection.close();
    await this.watchdog?.dismiss();
    if ((await within(exitMilliseconds, this.exited)) !== timedOut) return true;
    if (mayBeAttached() && !this.spec.isRemote) return false;
    this.child.kill();
    return (await within(exitMilliseconds, this.exited)) !== timedOut;
  }
}
