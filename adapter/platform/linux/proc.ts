import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { attempt, errnoOf } from '../../../protocol/errors.js';
import type { ProcessRecord } from '../types.js';

const forkedWithoutExec = 0x40;

/** The runtime loads this library just after the gate, so a process that has it in memory has passed the gate. */
export const classLibrary = 'System.Private.CoreLib.dll';

export function listPids(): number[] {
  return readdirSync('/proc').map(Number).filter(Number.isInteger);
}

/** Returns undefined for a process that has ended, has been forked but has not called `exec`, or is inside `exec`. */
export function readProcess(pid: number): ProcessRecord | undefined {
  // `isCopy` is read first: once it is false, everything that is read afterwards describes the new program.
  const stat = readStat(pid);
  if (!stat || stat.isCopy) return undefined;
  const executable = executableOf(pid);
  const argv = readList(pid, 'cmdline');
  const owner = readStatus(pid)?.uid;
  if (!executable || !argv?.length || owner === undefined) return undefined;
  const cwd = attempt(() => readlinkSync(`/proc/${pid}/cwd`));
  return { pid, start: stat.start, executable, argv, cwd, owner, mine: owner === process.geteuid?.() };
}

export function executableOf(pid: number): string | undefined {
  try {
    return readlinkSync(`/proc/${pid}/exe`).replace(/ \(deleted\)$/, '');
  } catch (error) {
    // The executable of another user's process cannot be read, but its command line can.
    return errnoOf(error) === 'EACCES' ? readList(pid, 'cmdline')?.[0] : undefined;
  }
}

/** Returns undefined for a process that has ended, even if it is still a zombie. */
export function readStat(pid: number): { start: number; isCopy: boolean } | undefined {
  const text = read(pid, 'stat');
  // The fields follow the name, which may itself hold spaces and brackets.
  const fields = text?.slice(text.lastIndexOf(')') + 2).split(' ');
  if (!fields || fields[0] === 'Z' || fields[0] === 'X') return undefined;
  return { start: Number(fields[19]), isCopy: (Number(fields[6]) & forkedWithoutExec) !== 0 };
}

/** The names of the threads that are running, or that are waiting for a processor or a disk. */
export function awakeThreads(pid: number): string[] {
  const threads = attempt(() => readdirSync(`/proc/${pid}/task`)) ?? [];
  return threads.flatMap((id) => /\((.*)\) [RD] /s.exec(read(pid, `task/${id}/stat`) ?? '')?.[1] ?? []);
}

/** `id` may be a thread id. `pid` is then the process that the thread belongs to. */
export function readStatus(id: number): { pid: number; uid: number } | undefined {
  const match = /^Tgid:\t(\d+)$[^]*?^Uid:\t\d+\t(\d+)/m.exec(read(id, 'status') ?? '');
  return match ? { pid: Number(match[1]), uid: Number(match[2]) } : undefined;
}

export function readEnvironment(pid: number): Partial<Record<string, string>> | undefined {
  const entries = readList(pid, 'environ')?.map((entry) => /^([^=]*)=?([^]*)/.exec(entry)!.slice(1));
  return entries && Object.fromEntries(entries);
}

/** The full path of a file with this name that the process has mapped into memory. */
export function mappedFile(pid: number, name: string): string | undefined {
  const maps = read(pid, 'maps') ?? '';
  const found = maps.indexOf(`/${name}`);
  if (found < 0) return undefined;
  return maps.slice(maps.indexOf('/', maps.lastIndexOf('\n', found)), maps.indexOf('\n', found));
}

export function mappedAssemblies(pid: number): string[] {
  return [...new Set((read(pid, 'maps') ?? '').match(/\/.*\.dll(?=( \(deleted\))?$)/gm))];
}

export function openFiles(pid: number): string[] {
  const descriptors = attempt(() => readdirSync(`/proc/${pid}/fd`)) ?? [];
  return descriptors.flatMap((descriptor) => attempt(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`)) ?? []);
}

function readList(pid: number, file: string): string[] | undefined {
  const text = read(pid, file);
  return text ? text.replace(/\0$/, '').split('\0') : undefined;
}

function read(pid: number, file: string): string | undefined {
  return attempt(() => readFileSync(`/proc/${pid}/${file}`, 'utf8'));
}
