import os from 'node:os';
import { syscall } from './libc.js';

const setAttributesCall: Partial<Record<string, number>> = { x64: 314, arm64: 274 };
const KEEP_POLICY = 0x08n;
const shortestSliceNanoseconds = 100_000n;

/**
 * Asks for the shortest time slice for this thread. That needs no privilege and wins it no more of the processor, but
 * on a busy machine it runs as soon as it wakes. Kernels before 6.12 ignore the request.
 */
export function preferPromptWaking(): void {
  const call = setAttributesCall[process.arch];
  if (call === undefined) return;
  const attributes = Buffer.alloc(48);
  attributes.writeUInt32LE(attributes.length, 0);
  attributes.writeBigUInt64LE(KEEP_POLICY, 8);
  attributes.writeInt32LE(os.getPriority(), 16);
  attributes.writeBigUInt64LE(shortestSliceNanoseconds, 24);
  syscall(call, 0, attributes, 0);
}
