import { startInOwnGroup } from '../portable.js';
import { conventions, files } from '../posix.js';
import { onSuspension } from '../suspension.js';
import type { Platform } from '../types.js';
import { createAlarm } from './alarm.js';
import { onClosedOutput } from './closed-output.js';
import { debugChannel } from './debug-channel.js';
import { hasGate, sweepGates } from './gate-files.js';
import { GateRace, isKeptWaiting } from './gate-race.js';
import { FileLease } from './lease.js';
import { mappedFile } from './proc.js';
import { processes } from './processes.js';

export function linux(): Platform {
  const isMusl = mappedFile(process.pid, 'ld-musl-') !== undefined;
  return {
    processes,
    debugChannel,
    gates: {
      // musl opens a semaphore without blocking, so a lease on the semaphore's file would not hold the process.
      canHold: !isMusl,
      isPlacedFor: hasGate,
      isKeptWaiting,
      sweep: sweepGates,
      race: (referee) => new GateRace(referee).run(),
      createAlarm,
      lease: FileLease.watch,
    },
    files,
    conventions: isMusl ? { ...conventions, system: `${conventions.system} musl` } : conventions,
    startDetached: startInOwnGroup,
    onSuspension,
    onClosedOutput,
  };
}
