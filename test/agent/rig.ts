import { mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { test as base, vi } from 'vitest';
import { formatFields, parseFields } from '../../protocol/handshake.js';
import { builtFile } from '../../protocol/places.js';
import { buildFixture } from '../support/fixtures.js';

export const hookOn = { DOTNET_STARTUP_HOOKS: builtFile('hook/AttachProxy.Hook.dll') };

export const buildCalls = (properties?: Record<string, string>) =>
  buildFixture('AgentCalls', { properties, inputs: ['agent/Agent.cs', 'test/fixtures/AgentLibrary'] });

export const until = <T>(check: () => T) => vi.waitUntil(check, { timeout: 100_000, interval: 5 });

/** Gives each test a home of its own, and ends what the test started. */
export const test = base.extend<{ home: Home }>({
  // eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's dependencies from this pattern
  home: async ({}, use) => {
    const home = new Home();
    await use(home);
    await home.dispose();
  },
});

/** With `write` and `remove` a test plays the proxy's part, which lets it stall or die where a real one would not. */
export class Home {
  readonly scratch = mkdtempSync(path.join(os.tmpdir(), 'agent-'));
  readonly path = path.join(this.scratch, 'home');
  readonly handshake = path.join(this.path, 'handshake');
  private readonly stops: (() => Promise<unknown>)[] = [];

  start(file: string, args: string[] = [], env: NodeJS.ProcessEnv = {}) {
    const child = execa(file, args, { env: { ATTACH_PROXY_HOME: this.path, ...env }, reject: false });
    const output = { stdout: '', stderr: '' };
    child.stdout.on('data', (chunk) => (output.stdout += chunk));
    child.stderr.on('data', (chunk) => (output.stderr += chunk));
    const done = child.then(({ exitCode, stdout, stderr }) => ({ exitCode, stdout, stderr }));
    this.stops.push(() => (child.kill(), done));
    return { pid: child.pid!, key: keyOf(child.pid!), child, output, done };
  }

  /** Runs the real attach-proxy, headless. */
  proxy(args: string[], env?: NodeJS.ProcessEnv) {
    const started = this.start(process.execPath, [builtFile('cli.js'), '--json', ...args], env);
    const events = (kind: string) => eventsIn(started.output.stdout, kind);
    return { ...started, events, armed: () => until(() => events('waiting')[0]) };
  }

  files(kind = '') {
    mkdirSync(this.handshake, { recursive: true });
    return readdirSync(this.handshake).filter((name) => name.startsWith(kind) && !name.endsWith('.tmp'));
  }

  /** The name of the first file of that kind, once there is one. */
  async file(kind: string) {
    return until(() => this.files(kind)[0]);
  }

  read(name: string) {
    return parseFields(readFileSync(path.join(this.handshake, name), 'utf8'));
  }

  write(name: string, content: Record<string, string[]> | string = {}) {
    mkdirSync(this.handshake, { recursive: true });
    const draft = path.join(this.scratch, 'draft');
    writeFileSync(draft, typeof content === 'string' ? content : formatFields(content));
    renameSync(draft, path.join(this.handshake, name));
  }

  remove(name: string) {
    rmSync(path.join(this.handshake, name));
  }

  async dispose() {
    await Promise.all(this.stops.map((stop) => stop()));
    rmSync(this.scratch, { recursive: true, force: true });
  }
}

/** The events of one kind among the whole lines of `--json` output. */
export function eventsIn(stdout: string, kind: string): any[] {
  const lines = stdout.split('\n').slice(0, -1);
  return lines.map((line) => JSON.parse(line)).filter(({ event }) => event === kind);
}

export function keyOf(pid: number) {
  return `${pid}-${statOf(pid)[19]}`;
}

/** The fields of /proc/PID/stat from the third, the state, on. */
export function statOf(pid: number) {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  return stat.slice(stat.lastIndexOf(')') + 2).split(' ');
}
