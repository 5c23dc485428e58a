import { closeSync, writeSync } from 'node:fs';
import type { Alarm } from '../types.js';
import { libc, nonBlocking } from './libc.js';

const one = Buffer.from(BigUint64Array.of(1n).buffer);

/** Creates an eventfd that becomes readable when the alarm is rung, which wakes another thread from `poll`. */
export function createAlarm(): Alarm {
  const handle = libc().eventfd(0, nonBlocking);
  if (handle < 0) throw new Error('no descriptor is free');
  return { handle, ring: () => void writeSync(handle, one), close: () => closeSync(handle) };
}
