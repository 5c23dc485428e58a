// A separate program that starts another program and exits at once. start-detached.ts explains why. It reads a `Launch`
// from its standard input, and writes a `Launched` to its standard output.
import { openSync, readFileSync, writeSync } from 'node:fs';
import os from 'node:os';
import { isatty } from 'node:tty';
import { currentProcess, processAccess, win32, withProcess, type Handle } from './win32.js';

export interface Launch {
  commandLine: string;
  cwd: string;
  env: Partial<Record<string, string>>;
  /** The launcher's own descriptors that become the program's standard input, output and error. */
  stdio: (number | 'ignore')[];
}

/** `handle` is valid in the launcher's parent process. `code` says why the program could not be started. */
export type Launched = { pid: number; handle: Handle } | { code: string };

const CREATE_NEW_PROCESS_GROUP = 0x200;
const CREATE_UNICODE_ENVIRONMENT = 0x400;
const CREATE_NO_WINDOW = 0x8000000;
const STARTF_USESTDHANDLES = 0x100;
const HANDLE_FLAG_INHERIT = 1;
const DUPLICATE_SAME_ACCESS = 2;
/** The first three are offsets in STARTUPINFOW, and the last two in PROCESS_INFORMATION. */
const offsets = { flags: 60, standardHandles: 80, end: 104, process: 0, pid: 16 };
const errorNames: Partial<Record<number, string>> = { 2: 'ENOENT', 3: 'ENOENT', 5: 'EACCES', 193: 'ENOEXEC' };

writeSync(1, JSON.stringify(launch(JSON.parse(readFileSync(0, 'utf8')) as Launch)));

function launch({ commandLine, cwd, env, stdio }: Launch): Launched {
  const descriptors = stdio.map((each) => (each === 'ignore' ? openSync(os.devNull, 'r+') : each));
  // A program that is given our console as a standard stream must share that console. Any other program gets a hidden
  // console, or else each console program that it starts would open a window. The new process group keeps Ctrl-C from
  // reaching the program.
  const flags =
    CREATE_NEW_PROCESS_GROUP | CREATE_UNICODE_ENVIRONMENT | (descriptors.some(isatty) ? 0 : CREATE_NO_WINDOW);
  const [line, created] = [Buffer.from(`${commandLine}\0`, 'utf16le'), Buffer.alloc(24)];
  const [variables, startup] = [environmentBlock(env), startupInfo(descriptors)];
  if (!win32().CreateProcessW(null, line, null, null, 1, flags, variables, cwd, startup, created)) {
    const error = win32().GetLastError();
    return { code: errorNames[error] ?? `Windows error ${error}` };
  }
  return { pid: created.readUInt32LE(offsets.pid), handle: giveToParent(created.readUInt32LE(offsets.process)) };
}

function startupInfo(descriptors: number[]): Buffer {
  const info = Buffer.alloc(offsets.end);
  info.writeUInt32LE(info.length);
  info.writeUInt32LE(STARTF_USESTDHANDLES, offsets.flags);
  descriptors.forEach((fd, index) => {
    const handle = win32().uv_get_osfhandle(fd);
    win32().SetHandleInformation(handle, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
    info.writeBigInt64LE(BigInt(handle), offsets.standardHandles + 8 * index);
  });
  return info;
}

/** Windows wants the names sorted, and ignores their case. If both `Path` and `PATH` are given, the later one wins. */
function environmentBlock(env: Launch['env']): Buffer {
  const byName = new Map(Object.entries(env).map(([name, value]) => [name.toUpperCase(), `${name}=${value}\0`]));
  const entries = [...byName.keys()].sort().map((name) => byName.get(name));
  return Buffer.from(`${entries.join('')}\0\0`, 'utf16le');
}

/** Copies the handle into the parent process, which can then read the exit code however soon the program ends. */
function giveToParent(handle: Handle): Handle {
  const copy: [Handle] = [0];
  withProcess(process.ppid, processAccess.duplicateHandles, (parent) =>
    win32().DuplicateHandle(currentProcess, handle, parent, copy, 0, 0, DUPLICATE_SAME_ACCESS),
  );
  return copy[0];
}
