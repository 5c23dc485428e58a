import { formatKey, isSameProcess, type ProcessKey } from '../../../protocol/handshake.js';
import { isPidInUse } from '../portable.js';
import type { ProcessRecord, ProcessTable } from '../types.js';
import { ownerOf } from './accounts.js';
import { splitCommandLine } from './command-line.js';
import { librariesOf } from './libraries.js';
import { listProcesses, toUnixSeconds } from './process-list.js';
import { readCommandLine, readEnvironment } from './process-parameters.js';
import { currentProcess, hasExited, processAccess, win32, withProcess, type Handle } from './win32.js';

const basicAccess = processAccess.query | processAccess.wait;
/** A new process is listed a moment before it has a command line, so it is read again for up to this long. */
const setUpSeconds = 3;
const longestPath = 32_768;

export function processTable(): ProcessTable {
  return {
    ownKey: { pid: process.pid, start: startOf(currentProcess) },
    isAlive,
    list: async () => listProcesses().flatMap(({ pid }) => readProcess(pid) ?? []),
    follow,
    read: readProcess,
    environmentOf: readEnvironment,
    librariesOf,
    mainThreadOf: (pid) => listProcesses().find((each) => each.pid === pid)?.firstThread,
    ownerName: ({ owner }) => String(owner),
    mayDebug: () => true,
  };
}

function isAlive(key: ProcessKey): boolean {
  const { pid } = key;
  return (
    withProcess(
      pid,
      basicAccess,
      (handle) => !hasExited(handle) && isSameProcess(key, { pid, start: startOf(handle) }),
    ) ??
    // The process could not be opened, but it may exist and be closed to us.
    (isPidInUse(key) && listProcesses().some((each) => isSameProcess(key, each)))
  );
}

function follow(): () => Promise<ProcessRecord[]> {
  let known = new Set<string>();
  return async () => {
    const listed = listProcesses();
    const fresh = listed.filter((each) => !known.has(formatKey(each)));
    known = new Set(listed.map(formatKey));
    return fresh.flatMap((key) => {
      const record = readProcess(key.pid);
      if (record?.argv.length || Date.now() / 1000 - key.start > setUpSeconds) return record ?? [];
      known.delete(formatKey(key));
      return [];
    });
  };
}

/** `argv` is empty for a process that is elevated or belongs to another user, whose command line cannot be read. */
function readProcess(pid: number): ProcessRecord | undefined {
  return withProcess(pid, basicAccess, (handle) => {
    const executable = hasExited(handle) ? undefined : executableOf(handle);
    if (!executable) return undefined;
    const { commandLine = '', cwd } = readCommandLine(pid) ?? {};
    return { pid, start: startOf(handle), executable, argv: splitCommandLine(commandLine), cwd, ...ownerOf(handle) };
  });
}

function executableOf(handle: Handle): string | undefined {
  const [name, length]: [Buffer, [number]] = [Buffer.allocUnsafe(2 * longestPath), [longestPath]];
  if (!win32().QueryFullProcessImageNameW(handle, 0, name, length)) return undefined;
  return name.toString('utf16le', 0, 2 * length[0]);
}

function startOf(handle: Handle): number {
  const [created, unused] = [Buffer.alloc(8), Buffer.alloc(8)];
  win32().GetProcessTimes(handle, created, unused, unused, unused);
  return toUnixSeconds(created.readBigInt64LE());
}
