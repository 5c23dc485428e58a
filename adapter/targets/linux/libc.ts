import { createRequire } from 'node:module';
import type Koffi from 'koffi';

// The bundler would hoist an import, and load the native part on every system and for every command.
const koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;

// The C library is already loaded, under whichever name this system gives it.
const libc = koffi.load(null);

export const fcntl: (fd: number, command: number, argument: number) => number = libc.func('int fcntl(int, int, int)');
export const inotifyInit: (flags: number) => number = libc.func('int inotify_init1(int)');
export const inotifyAddWatch: (fd: number, path: string, mask: number) => number = libc.func(
  'int inotify_add_watch(int, const char *, uint32_t)',
);
export const poll: (entries: Int32Array, count: number, milliseconds: number) => number = libc.func(
  'int poll(void *, unsigned long, int)',
);
export const syscall: (call: number, id: number, attributes: Buffer, flags: number) => number = libc.func(
  'long syscall(long, long, void *, long)',
);
