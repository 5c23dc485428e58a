import { spawn, type ChildProcessWithoutNullStreams, type SpawnOptions } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { attempt } from '../../protocol/errors.js';
import { quickMsbuild } from './builds.js';
import type { Fixture } from './fixtures.js';
import { Inbox } from './inbox.js';

/** A process that a test started. */
export interface Running {
  pid: number;
  child: ChildProcessWithoutNullStreams;
  /** The lines of its standard output. */
  lines: Inbox<string>;
  /** The lines of its standard error. */
  errorLines: Inbox<string>;
  /** Resolves once it has exited and its output has ended. */
  ended: Promise<{ exitCode: number | null; signal: string | null; stdout: string; stderr: string }>;
}

/**
 * Gives one test its own folder, ATTACH_PROXY_HOME and processes. Other tests run the same programs at the same time,
 * so a test waits for its staged copy by path, or by name with `argsPattern: sandbox.token`.
 */
export class Sandbox {
  readonly folder: string;
  readonly token: string;
  readonly home: string;
  readonly env: NodeJS.ProcessEnv;
  /** The Node that runs attach-proxy. */
  node = process.execPath;
  private readonly started: Running[] = [];

  constructor(parent = os.tmpdir()) {
    this.folder = realpathSync(mkdtempSync(path.join(parent, 'attach-proxy-test-')));
    this.token = path.basename(this.folder);
    this.home = path.join(this.folder, 'home');
    this.env = { ...process.env, ...quickMsbuild, ATTACH_PROXY_HOME: this.home, ATTACH_PROXY_DEBUGGER: 'builtin' };
  }

  /** Copies a built fixture to a path that no other test uses. */
  stage(fixture: Fixture, name = 'app'): Fixture {
    const folder = path.join(this.folder, name);
    cpSync(fixture.folder, folder, { recursive: true });
    const exe = path.join(folder, path.basename(fixture.exe));
    return { ...fixture, folder, exe, dll: `${exe}.dll` };
  }

  makeFolder(name: string) {
    mkdirSync(path.join(this.folder, name), { recursive: true });
    return path.join(this.folder, name);
  }

  /** Starts a process in a group of its own. With `raw`, its standard output is left for the caller to read. */
  start(command: string, args: string[] = [], options: SpawnOptions & { raw?: boolean } = {}): Running {
    // NODE_EXTRA_CA_CERTS is unset, because Node would spend time parsing the certificates at every start.
    const env = { ...this.env, NODE_EXTRA_CA_CERTS: undefined, ...options.env };
    const child = spawn(command, args, { cwd: this.folder, detached: true, ...options, env, stdio: 'pipe' });
    const [lines, errorLines] = [new Inbox<string>(), new Inbox<string>()];
    if (!options.raw) createInterface(child.stdout).on('line', (line) => lines.push(line));
    createInterface(child.stderr).on('line', (line) => errorLines.push(line));
    child.stdin.on('error', () => {});
    const ended = new Promise<Awaited<Running['ended']>>((resolve, reject) => {
      child.on('error', reject).on('close', (exitCode, signal) => {
        const [stdout, stderr] = [lines.all.join('\n'), errorLines.all.join('\n')];
        lines.end(() => stderr);
        errorLines.end(() => stdout);
        resolve({ exitCode, signal, stdout, stderr });
      });
    });
    const running = { pid: child.pid!, child, lines, errorLines, ended };
    this.started.push(running);
    return running;
  }

  /** Kills the process group of each process that is still running, and removes the folder. */
  async dispose() {
    const alive = this.started.filter(({ child }) => child.pid && child.exitCode === null && !child.signalCode);
    const exits = alive.map(({ child }) => new Promise((resolve) => child.once('exit', resolve)));
    // The kill may fail. Node reaps children in batches, so a child can be gone before its `exit` event is emitted.
    for (const { pid } of alive) attempt(() => process.kill(-pid, 'SIGKILL'));
    await Promise.all(exits);
    // Retry, because a clean-up process that a killed proxy left behind may still be working in the home folder.
    await rm(this.folder, { recursive: true, force: true, maxRetries: 10 });
  }
}
