import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { test as base, vi } from 'vitest';
import { formatFields, parseFields } from '../../protocol/handshake.js';
import { platform } from '../../adapter/platform/index.js';
import { builtFile } from '../../adapter/support/places.js';
import { buildFixture } from '../support/fixtures.js';
import { Sandbox, type Running } from '../support/sandbox.js';

export const hookOn = { DOTNET_STARTUP_HOOKS: builtFile('hook/AttachProxy.Hook.dll') };

export const namespace = platform.processes.namespace!;

export const buildCalls = (properties?: Record<string, string>) => buildFixture('AgentCalls', { properties });

export const countingDown = ({ errorLines }: Running) => errorLines.next((line) => line.endsWith('s left.'));

export const until = <T>(check: () => T) => vi.waitUntil(check, { timeout: 100_000, interval: 5 });

/** Unlike `useSandbox`, fixtures also work in tests that run side by side. */
export const test = base.extend<{ sandbox: Sandbox; handshake: Handshake }>({
  // eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's dependencies from this pattern
  sandbox: async ({}, use) => {
    const sandbox = new Sandbox();
    await use(sandbox);
    await sandbox.dispose();
  },
  handshake: ({ sandbox }, use) => use(new Handshake(sandbox)),
});

/** A sandbox's handshake folder. Through it a test plays a proxy that stalls, dies or writes nonsense. */
export class Handshake {
  readonly folder: string;

  constructor(private readonly sandbox: Sandbox) {
    this.folder = path.join(sandbox.home, 'handshake');
  }

  files(kind = '') {
    mkdirSync(this.folder, { recursive: true });
    return readdirSync(this.folder).filter((name) => name.startsWith(kind) && !name.endsWith('.tmp'));
  }

  /** The name of the first file of that kind, once there is one. */
  file(kind: string) {
    return until(() => this.files(kind)[0]);
  }

  read(name: string) {
    return parseFields(readFileSync(path.join(this.folder, name), 'utf8'));
  }

  write(name: string, content: Record<string, string[]> | string = {}) {
    mkdirSync(this.folder, { recursive: true });
    const draft = path.join(this.sandbox.folder, 'draft');
    writeFileSync(draft, typeof content === 'string' ? content : formatFields(content));
    renameSync(draft, path.join(this.folder, name));
  }

  remove(name: string) {
    rmSync(path.join(this.folder, name));
  }
}

export function keyOf(pid: number) {
  return `${pid}-${statOf(pid)[19]}`;
}

/** The fields of /proc/PID/stat, beginning with the third, which is the state. */
export function statOf(pid: number) {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  return stat.slice(stat.lastIndexOf(')') + 2).split(' ');
}
