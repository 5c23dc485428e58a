import { readlinkSync } from 'node:fs';
import { attempt } from '../../../protocol/errors.js';
import { ListedProcesses } from '../listed-processes.js';
import { ownerName } from '../posix.js';
import type { ProcessRecord, ProcessTable } from '../types.js';
import { listPids, mappedAssemblies, readEnvironment, readProcess, readStat } from './proc.js';

export const processes: ProcessTable = {
  ownKey: { pid: process.pid, start: readStat(process.pid)?.start ?? 0 },
  namespace: attempt(() => /\d+/.exec(readlinkSync('/proc/self/ns/pid'))![0]),
  isAlive: ({ pid, start }) => readStat(pid)?.start === start,
  list: async () => listPids().flatMap((pid) => readProcess(pid) ?? []),
  follow() {
    const table = new ListedProcesses();
    return async () => (await table.changes()).flatMap(withExactStart);
  },
  read: readProcess,
  environmentOf: readEnvironment,
  mainThreadOf: (pid) => pid,
  librariesOf: mappedAssemblies,
  ownerName,
  mayDebug: ({ mine }) => mine || process.geteuid!() === 0,
};

/** Replaces the start time from `ps` with the kernel's own, because that is how agents on Linux identify a process. */
function withExactStart(record: ProcessRecord): ProcessRecord[] {
  const exact = readProcess(record.pid);
  return exact ? [{ ...record, start: exact.start, cwd: exact.cwd }] : [];
}
