import { createRequire } from 'node:module';
import type Koffi from 'koffi';

interface Libc {
  eventfd(count: number, flags: number): number;
  fcntl(fd: number, command: number, argument: number): number;
  inotifyInit(flags: number): number;
  inotifyAddWatch(fd: number, path: string, mask: number): number;
  poll(entries: Int32Array, count: number, milliseconds: number): number;
  syscall(call: number, id: number, attributes: Buffer, flags: number): number;
}

/** `O_NONBLOCK | O_CLOEXEC`, which inotify and eventfd take too. */
export const nonBlocking = 0o4000 | 0o2000000;

let loaded: Libc | undefined;

/** Loads the C library on first use, since most commands never need it. Throws if koffi's native part is missing. */
export function libc(): Libc {
  return (loaded ??= load());
}

function load(): Libc {
  const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
  // The C library is already loaded, under whichever name this system gives it.
  const library = koffi.load(null);
  return {
    eventfd: library.func('int eventfd(unsigned int, int)'),
    fcntl: library.func('int fcntl(int, int, int)'),
    inotifyInit: library.func('int inotify_init1(int)'),
    inotifyAddWatch: library.func('int inotify_add_watch(int, const char *, uint32_t)'),
    poll: library.func('int poll(void *, unsigned long, int)'),
    syscall: library.func('long syscall(long, long, void *, long)'),
  };
}
