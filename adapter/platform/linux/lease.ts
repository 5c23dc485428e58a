import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { attempt } from '../../../protocol/errors.js';
import type { Lease } from '../types.js';
import { libc } from './libc.js';

const F_SETSIG = 10;
const F_SETLEASE = 1024;
const F_GETLEASE = 1025;
const F_WRLCK = 1;
const F_UNLCK = 2;
const SIGURG = 23;

/** The leases that have a callback. The kernel's signal does not say which was broken, so we check all of them. */
const watched = new Map<FileLease, () => void>();

/**
 * Makes the kernel block any process that opens a file, until the lease is released. A lease cannot strand a process:
 * it ends when this process does, or fs.lease-break-time after the file was opened.
 */
export class FileLease implements Lease {
  /** Takes over the descriptor. Throws if the file is open elsewhere, is not ours, or its file system has no leases. */
  constructor(private fd: number) {
    // The default signal for a broken lease is SIGIO, which would end this process.
    if (libc().fcntl(fd, F_SETSIG, SIGURG) >= 0 && libc().fcntl(fd, F_SETLEASE, F_WRLCK) >= 0) return;
    closeSync(fd);
    throw new Error('the file cannot be leased');
  }

  /** Leases the file, and calls back once when it is opened. This works only on the main thread, which gets signals. */
  static watch(file: string, onOpened: () => void): FileLease {
    if (process.listenerCount('SIGURG') === 0) process.on('SIGURG', tellBrokenLeases);
    // A blocking `open` would wait for any other lease on the file, our own included.
    const lease = new FileLease(openSync(file, constants.O_RDONLY | constants.O_NONBLOCK));
    watched.set(lease, onOpened);
    return lease;
  }

  get isBroken(): boolean {
    return libc().fcntl(this.fd, F_GETLEASE, 0) !== F_WRLCK;
  }

  get hasWriter(): boolean {
    return libc().fcntl(this.fd, F_GETLEASE, 0) === F_UNLCK;
  }

  /** /proc/locks lists the processes that wait for a lease below that lease, with the same number. */
  readers(): number[] {
    if (this.fd < 0) return [];
    const ours = new RegExp(
      `^(\\d+): LEASE .* ${process.pid} \\w+:\\w+:${fstatSync(this.fd, { bigint: true }).ino} `,
      'm',
    );
    // A long /proc/locks is read in pieces and may change between them, so our line can be missed.
    for (let tries = 0; tries < 3; tries++) {
      const locks = readLocks();
      const number = ours.exec(locks)?.[1];
      if (number === undefined) continue;
      const waiters = locks.matchAll(new RegExp(`^${number}: +-> LEASE +BREAKER +READ +(\\d+) `, 'gm'));
      return [...waiters].map(([, pid]) => Number(pid));
    }
    return [];
  }

  read(): Buffer {
    return readFileSync(this.fd);
  }

  release(): void {
    if (this.fd < 0) return;
    watched.delete(this);
    // Closing is not enough, because a child process that is between fork and exec shares the descriptor.
    libc().fcntl(this.fd, F_SETLEASE, F_UNLCK);
    closeSync(this.fd);
    this.fd = -1;
  }
}

export function isAtLease(pid: number): boolean {
  return new RegExp(`-> LEASE +BREAKER +\\w+ +${pid} `).test(readLocks());
}

function readLocks(): string {
  return attempt(() => readFileSync('/proc/locks', 'utf8')) ?? '';
}

function tellBrokenLeases(): void {
  for (const [lease, onOpened] of [...watched]) if (lease.isBroken && watched.delete(lease)) onOpened();
}
