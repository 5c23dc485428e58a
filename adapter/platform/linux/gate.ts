import { linkSync, openSync, writeSync } from 'node:fs';
import { attempt } from '../../../protocol/errors.js';
import type { ProcessKey } from '../../../protocol/handshake.js';
import { removeFile } from '../../support/remove.js';
import { gateFile, receiptFile } from './gate-files.js';
import { FileLease } from './lease.js';

const semaphoreBytes = 32;

/**
 * Holds an unmodified .NET process on Linux, before any managed code runs.
 *
 * A starting runtime opens a semaphore named after its pid and start time, which normally does not exist. We put a
 * file there and take a lease on it, so that the kernel blocks that `open`. The runtime is never left to wait on the
 * semaphore itself, which has no limit.
 */
export class Gate {
  private readonly files: string[] = [];
  private lease: FileLease | undefined;

  /** Returns undefined if the system has no leases, or if another proxy has already placed a gate for this process. */
  static place(target: ProcessKey): Gate | undefined {
    const [gate, receipt] = [new Gate(), receiptFile(target)];
    try {
      const fd = openSync(receipt, 'wx', 0o600);
      gate.files.push(receipt);
      gate.lease = new FileLease(fd);
      writeSync(fd, Buffer.alloc(semaphoreBytes));
      linkSync(receipt, gateFile(target));
      gate.files.unshift(gateFile(target));
      return gate;
    } catch {
      gate.lift();
      return undefined;
    }
  }

  get isReached(): boolean {
    return this.lease!.isBroken;
  }

  lift(): void {
    for (const file of this.files) attempt(() => removeFile(file));
    this.lease?.release();
  }
}
