import { closeSync, readSync } from 'node:fs';
import { attempt } from '../../../protocol/errors.js';
import { libc, nonBlocking } from './libc.js';
import { mappedFile } from './proc.js';

const IN_OPEN = 0x20;
const POLLIN = 1;

const library = 'libstdc++.so.6';
const libraryFolders = ['/usr/lib/x86_64-linux-gnu', '/usr/lib/aarch64-linux-gnu', '/usr/lib64', '/usr/lib'];

/**
 * Wakes when some process may just have become a .NET program, without saying which process.
 *
 * `exec` makes no new pid, so polling cannot see it cheaply. But every .NET host opens the C++ library before it does
 * anything else, few other programs do, and inotify reports that to any user. If inotify is not available, only the
 * alarm and the timeout end a wait.
 */
export class LibraryOpenWatch {
  private readonly fd = libc().inotifyInit(nonBlocking);
  private readonly events = Buffer.alloc(4096);
  private readonly entries: Int32Array;

  constructor(private readonly alarm: number) {
    this.entries = Int32Array.of(this.fd, POLLIN, alarm, POLLIN);
    const copies = [mappedFile(process.pid, library), ...libraryFolders.map((folder) => `${folder}/${library}`)];
    for (const copy of copies) if (copy) libc().inotifyAddWatch(this.fd, copy, IN_OPEN);
  }

  /** Sleeps until the library is opened, the alarm rings or the time is up. Returns whether the library was opened. */
  wait(milliseconds: number): boolean {
    const { entries } = this;
    libc().poll(entries, 2, milliseconds);
    // Each entry is a `struct pollfd`, whose `revents` is the upper half of its second word.
    const [wasOpened, wasRung] = [entries[1]! >> 16 !== 0, entries[3]! >> 16 !== 0];
    if (wasOpened) attempt(() => readSync(this.fd, this.events));
    if (wasRung) attempt(() => readSync(this.alarm, this.events));
    return wasOpened;
  }

  close(): void {
    if (this.fd >= 0) closeSync(this.fd);
  }
}
