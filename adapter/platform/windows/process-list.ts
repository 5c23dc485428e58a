import type { ProcessKey } from '../../../protocol/handshake.js';
import { win32 } from './win32.js';

export interface ListedProcess extends ProcessKey {
  /** The id of the oldest thread, which Windows lists first. */
  firstThread: number;
}

const SystemProcessInformation = 5;
const STATUS_INFO_LENGTH_MISMATCH = 0xc0000004;
/** Offsets in SYSTEM_PROCESS_INFORMATION. The records of a process's threads follow that structure. */
const offsets = { next: 0, threadCount: 4, created: 0x20, pid: 0x50, firstThreadId: 0x130 };
const secondsFrom1601To1970 = 11_644_473_600;

let buffer = Buffer.alloc(0);

/** Every live process, from one call that needs no access to any of them. */
export function listProcesses(): ListedProcess[] {
  fillBuffer();
  const listed: ListedProcess[] = [];
  for (let at = 0, step = -1; step !== 0; at += step) {
    step = buffer.readUInt32LE(at + offsets.next);
    if (buffer.readUInt32LE(at + offsets.threadCount) === 0) continue;
    listed.push({
      pid: buffer.readUInt32LE(at + offsets.pid),
      start: toUnixSeconds(buffer.readBigInt64LE(at + offsets.created)),
      firstThread: buffer.readUInt32LE(at + offsets.firstThreadId),
    });
  }
  return listed;
}

/** A FILETIME counts steps of 100 ns since 1601. The result is rounded down, as the agent's is. */
export function toUnixSeconds(fileTime: bigint): number {
  return Number(fileTime / 10_000_000n) - secondsFrom1601To1970;
}

function fillBuffer(): void {
  while (true) {
    const needed: [number] = [0];
    const status = win32().NtQuerySystemInformation(SystemProcessInformation, buffer, buffer.length, needed) >>> 0;
    if (status === 0) return;
    if (status !== STATUS_INFO_LENGTH_MISMATCH) throw new Error(`Windows answered 0x${status.toString(16)}`);
    buffer = Buffer.alloc(2 * Math.max(needed[0], buffer.length, 64 * 1024));
  }
}
