// A .NET debugger loads a library from the target's own runtime, so the two must be built for the same processor.
import { closeSync, openSync, readSync } from 'node:fs';
import path from 'node:path';
import { attempt, ProxyError } from '../../protocol/errors.js';
import { realPath } from '../platform/real-path.js';
import { describeTarget, type Target } from '../targets/target.js';
import type { Debugger } from './debugger.js';

type Names = Partial<Record<number, string>>;

// Each executable format's codes for the architectures, mapped to the names that "dotnet build --arch" takes.
const elfNames: Names = { 3: 'x86', 40: 'arm', 62: 'x64', 183: 'arm64' };
const peNames: Names = { 0x14c: 'x86', 0x1c4: 'arm', 0x8664: 'x64', 0xaa64: 'arm64' };
const machONames: Names = { 0x1000007: 'x64', 0x100000c: 'arm64' };

/** Throws if the two architectures are known to differ. If either is unknown, the debugger is allowed to try. */
export function requireSameArchitecture(target: Target, { name, architecture }: Debugger): void {
  const [theirs, ours] = [architectureOf(target.executable), architecture?.find()];
  if (!architecture || !theirs || !ours || theirs === ours) return;
  const program = theirs.endsWith('64') ? `an ${theirs} program` : `a 32-bit ${theirs} program`;
  const message = `${describeTarget(target)} is ${program}, but ${name === 'builtin' ? 'the built-in debugger' : name} runs as ${ours}, and cannot attach to it. Build the program for ${ours}, or ${architecture.advice(theirs)}.`;
  throw new ProxyError('attach-failed', message);
}

/**
 * Finds the architecture of netcoredbg or a similar debugger from the dbgshim library that comes with it. The command
 * itself may be a script or a shim.
 */
export function byDbgshimBeside(command: string): Debugger['architecture'] {
  const libraries = ['dbgshim.dll', 'libdbgshim.so', 'libdbgshim.dylib'];
  return {
    find: () => libraries.map((library) => architectureOf(besideRealFile(command, library))).find(Boolean),
    advice: anotherNetcoredbg,
  };
}

export const anotherNetcoredbg = (wanted: string): string => `set "debugger" to a netcoredbg for ${wanted}`;

export const besideRealFile = (file: string, name: string): string => path.join(path.dirname(realPath(file)), name);

/**
 * Reads the architecture of an executable or a library. Returns undefined for a script, and for a file that can run as
 * more than one architecture.
 */
export function architectureOf(file: string): string | undefined {
  return attempt(() => {
    const header = readHeader(file);
    if (header.toString('latin1', 0, 4) === '\x7fELF') return elfNames[header.readUInt16LE(18)];
    if (header.readUInt32LE(0) === 0xfeedfacf) return machONames[header.readUInt32LE(4)];
    return header.toString('latin1', 0, 2) === 'MZ' ? ofPe(header.subarray(header.readUInt32LE(0x3c))) : undefined;
  });
}

function ofPe(header: Buffer): string | undefined {
  const name = peNames[header.readUInt16LE(4)];
  // An AnyCPU assembly is also marked as x86. Unlike native code, it has a CLI header, whose address is at this offset.
  const runtimeHeader = 232;
  return name === 'x86' && header.readUInt32LE(runtimeHeader) !== 0 ? undefined : name;
}

function readHeader(file: string): Buffer {
  const bytes = Buffer.alloc(4096);
  const descriptor = openSync(file, 'r');
  try {
    return bytes.subarray(0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}
