// The questions about processes whose answers depend on the operating system.
import { readFileSync } from 'node:fs';
import { attempt, errnoOf } from '../../protocol/errors.js';
import type { ProcessKey } from '../../protocol/handshake.js';
import { listPids, readEnvironment, readProcess, readStat } from './linux/proc.js';
import type { ProcessRecord } from './target.js';

export const hasProcFolder = process.platform === 'linux';

export const ownKey: ProcessKey = {
  pid: process.pid,
  start: (hasProcFolder ? readStat(process.pid)?.start : undefined) ?? Math.floor(performance.timeOrigin / 1000),
};

/** Only Linux tells a start time cheaply. Elsewhere a reused pid counts as alive, so every hold has a time limit too. */
export function isAlive({ pid, start }: ProcessKey): boolean {
  if (hasProcFolder) return readStat(pid)?.start === start;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errnoOf(error) === 'EPERM';
  }
}

export async function listProcesses(): Promise<ProcessRecord[]> {
  if (hasProcFolder) return listPids().flatMap((pid) => readProcess(pid) ?? []);
  const { ListedProcesses } = await import('./listed-processes.js');
  return new ListedProcesses().changes();
}

export async function findProcess(pid: number): Promise<ProcessRecord | undefined> {
  return hasProcFolder ? readProcess(pid) : (await listProcesses()).find((record) => record.pid === pid);
}

/** The variables that a process started with, where the system shows them. */
export function environmentOf(pid: number): Partial<Record<string, string>> | undefined {
  return hasProcFolder ? readEnvironment(pid) : undefined;
}

export function ownerName({ owner }: ProcessRecord): string {
  if (typeof owner === 'string') return owner;
  const accounts = attempt(() => readFileSync('/etc/passwd', 'utf8')) ?? '';
  return new RegExp(`^([^:\\n]+):[^:\\n]*:${owner}:`, 'm').exec(accounts)?.[1] ?? `user ${owner}`;
}
