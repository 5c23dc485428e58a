// Windows keeps a process's command line, working folder and variables in that process's own memory.
import { processAccess, win32, withProcess, type Handle } from './win32.js';

const ProcessBasicInformation = 0;
/** Each structure points to the next: PROCESS_BASIC_INFORMATION, the PEB, RTL_USER_PROCESS_PARAMETERS. */
const offsets = { peb: 8, parameters: 0x20n, cwd: 0x38, commandLine: 0x70, environment: 0x80, environmentSize: 0x3f0 };
const mostEnvironmentBytes = 4 * 1024 * 1024;

/** Returns undefined for a process that we may not read, or that Windows has not finished setting up. */
export function readCommandLine(pid: number): { commandLine: string; cwd?: string } | undefined {
  return withParameters(pid, (process, parameters) => {
    const [commandLine, cwd] = [offsets.commandLine, offsets.cwd].map((offset) =>
      // A UNICODE_STRING holds a length in bytes, and then the address of the text.
      read(process, parameters.readBigUInt64LE(offset + 8), parameters.readUInt16LE(offset))?.toString('utf16le'),
    );
    return commandLine ? { commandLine, cwd: cwd?.replace(/(?<!:)\\$/, '') } : undefined;
  });
}

export function readEnvironment(pid: number): Partial<Record<string, string>> | undefined {
  return withParameters(pid, (process, parameters) => {
    const size = Math.min(parameters.readUInt32LE(offsets.environmentSize), mostEnvironmentBytes);
    const block = read(process, parameters.readBigUInt64LE(offsets.environment), size)?.toString('utf16le');
    const entries = block?.split('\0\0')[0]!.split('\0');
    return entries && Object.fromEntries(entries.map((entry) => /^(.?[^=]*)=?([^]*)/.exec(entry)!.slice(1)));
  });
}

function withParameters<T>(pid: number, use: (process: Handle, parameters: Buffer) => T): T | undefined {
  return withProcess(pid, processAccess.query | processAccess.readMemory, (process) => {
    const basics = Buffer.alloc(48);
    if (win32().NtQueryInformationProcess(process, ProcessBasicInformation, basics, basics.length, null) !== 0) return;
    const pointer = read(process, basics.readBigUInt64LE(offsets.peb) + offsets.parameters, 8);
    const parameters = pointer && read(process, pointer.readBigUInt64LE(), offsets.environmentSize + 8);
    return parameters && use(process, parameters);
  });
}

function read(process: Handle, address: bigint, size: number): Buffer | undefined {
  const bytes = Buffer.alloc(size);
  return win32().ReadProcessMemory(process, address, bytes, size, null) ? bytes : undefined;
}
