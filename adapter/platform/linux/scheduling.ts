import os from 'node:os';
import { libc } from './libc.js';

const setAttributesCall: Partial<Record<string, number>> = { x64: 314, arm64: 274 };
const SCHED_RR = 2;
const RESET_ON_FORK = 0x01n;
const KEEP_POLICY = 0x08n;
/** Shorter than the default, and long enough to place a gate. */
const sliceNanoseconds = 700_000n;

/**
 * Asks the scheduler to run the calling thread as soon as it wakes. On a busy machine a thread may otherwise wait its
 * turn for longer than a runtime takes to start.
 *
 * The thread is nearly always asleep, so it takes the lowest real-time priority if that is allowed. If not, it asks for
 * a short time slice, which needs no privilege and, from Linux 6.12, moves it up the queue when it wakes.
 */
export function preferPromptWaking(): void {
  if (setAttributes({ policy: SCHED_RR, flags: RESET_ON_FORK, priority: 1 })) return;
  setAttributes({ flags: KEEP_POLICY, slice: sliceNanoseconds });
}

function setAttributes({ policy = 0, flags = 0n, priority = 0, slice = 0n }): boolean {
  const call = setAttributesCall[process.arch];
  const attributes = Buffer.alloc(48);
  attributes.writeUInt32LE(attributes.length, 0);
  attributes.writeUInt32LE(policy, 4);
  attributes.writeBigUInt64LE(flags, 8);
  attributes.writeInt32LE(os.getPriority(), 16);
  attributes.writeUInt32LE(priority, 20);
  attributes.writeBigUInt64LE(slice, 24);
  return call !== undefined && libc().syscall(call, 0, attributes, 0) === 0;
}
