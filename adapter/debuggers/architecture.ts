// A .NET debugger loads a library from the target's own runtime, so the two must be built for the same processor.
import { closeSync, openSync, readSync } from 'node:fs';
import path from 'node:path';
import { attempt, ProxyError } from '../../protocol/errors.js';
import { realPath } from '../platform/real-path.js';
import { describeTarget, type Target } from '../targets/target.js';
import type { Debugger } from './debugger.js';

type Names = Partial<Record<number, string>>;

// The numbers that each format has for the architectures, under the names that "dotnet build --arch" takes.
const elfNames: Names = { 3: 'x86', 40: 'arm', 62: 'x64', 183: 'arm64' };
const peNames: Names = { 0x14c: 'x86', 0x1c4: 'arm', 0x8664: 'x64', 0xaa64: 'arm64' };
const machONames: Names = { 0x1000007: 'x64', 0x100000c: 'arm64' };

/** Refuses only where both architectures are known. Otherwise the debugger is left to find out. */
export function requireSameArchitecture(target: Target, { name, architecture }: Debugger): void {
  const [theirs, ours] = [architectureOf(target.executable), architecture?.find()];
  if (!architecture || !theirs || !ours || theirs === ours) return;
  const program = theirs.endsWith('64') ? `an ${theirs} program` : `a 32-bit ${theirs} program`;
  const message = `${describeTarget(target)} is ${program}, but ${name === 'builtin' ? 'the built-in debugger' : name} runs as ${ours}, and cannot attach to it. Build the program for ${ours}, or ${architecture.advice(theirs)}.`;
  throw new ProxyError('attach-failed', message);
}

/** For netcoredbg and its like. The command may be a script or a shim, so the library that it comes with is read. */
export function byDbgshimBeside(command: string): Debugger['architecture'] {
  const libraries = ['dbgshim.dll', 'libdbgshim.so', 'libdbgshim.dylib'];
  return {
    find: () => libraries.map((library) => architectureOf(besideRealFile(command, library))).find(Boolean),
    advice: anotherNetcoredbg,
  };
}

export const anotherNetcoredbg = (wanted: string): string => `set "debugger" to a netcoredbg for ${wanted}`;

export const besideRealFile = (file: string, name: string): string => path.join(path.dirname(realPath(file)), name);

/** Of an executable or a library. Undefined for a script, and for a file that can run as more than one architecture. */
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
  // An assembly for any processor is marked as x86 too. It differs in having a header for the runtime, here.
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
