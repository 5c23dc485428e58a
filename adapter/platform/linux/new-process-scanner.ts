import { closeSync, openSync, readSync } from 'node:fs';
import { LibraryOpenWatch } from './library-open-watch.js';
import { executableOf, listPids, readStatus } from './proc.js';

/**
 * How long the scanner sleeps at each pace. A runtime reaches the gate 7 ms after `exec` at the earliest, so at `idle`
 * or faster even a host that does not open the C++ library is seen in time.
 */
const tickMilliseconds = { rest: -1, slow: 50, idle: 6, young: 2, hurry: 1 };
/** At `rest` there is no tick: only the opening of the C++ library, or the alarm, ends the sleep. */
export type Pace = Exclude<keyof typeof tickMilliseconds, 'young'>;
/** Most processes call `exec` within this time of being forked, so until then they are checked on every tick. */
const youthMilliseconds = 30;
/** A pid appears in /proc/loadavg a moment before its process appears in /proc, so we keep trying for this long. */
const birthMilliseconds = 3;
const tidyMilliseconds = 60_000;
const mostRecent = 32;
/**
 * The most new pids to check in one tick. Pids skip those in use and wrap around, so the counter can jump far, and
 * checking every pid in between would make us late for the newest.
 */
const mostNewPids = 64;
const sweepPerTick = 100;
const likelyWrapper = /\/(\w{0,2}sh|fish|busybox|python[\d.]*|perl[\d.]*|ruby[\d.]*)$/;

/** Returns `undecided` to be called for the process again. Otherwise that happens only if it starts another program. */
export type Visitor = (pid: number, executable: string) => 'dotnet' | 'other' | 'undecided';

/**
 * Notices each process that starts a new program, within a few milliseconds, at a cost that does not grow with the
 * number of idle processes.
 *
 * New pids come from /proc/loadavg. An older process is checked again when it starts a thread, and when the C++ library
 * is opened. In that case shells and recent processes are checked at once, and all other processes follow unless a new
 * .NET process explains why the library was opened.
 */
export class NewProcessScanner {
  private readonly libraryWatch: LibraryOpenWatch;
  private readonly loadavg = openSync('/proc/loadavg', 'r');
  private readonly buffer = Buffer.alloc(128);
  private newestId = this.readNewestId();
  /** When each young pid was first seen. */
  private readonly young = new Map<number, number>();
  /** The pids that last left `young`, newest first. On a busy machine they may not have called `exec` yet. */
  private recent: number[] = [];
  private readonly wrappers = new Set<number>();
  /** The program that each process was last found to run. */
  private readonly decided = new Map<number, string>();
  /** A .NET host is often seen just before it opens the C++ library. Until this time, such an open needs no sweep. */
  private expectsOpenUntil = 0;
  private toSweep: number[] = [];
  private nextTidying = performance.now() + tidyMilliseconds;

  constructor(
    private readonly visit: Visitor,
    alarm: number,
  ) {
    this.libraryWatch = new LibraryOpenWatch(alarm);
  }

  lookAtAll(): void {
    for (const pid of listPids()) this.look(pid);
    this.expectsOpenUntil = 0;
  }

  /** Sleeps for up to one tick, then visits the processes that may have started a new program. */
  tick(wanted: Pace): void {
    const pace = wanted !== 'hurry' && this.young.size > 0 ? 'young' : wanted;
    const wasOpened = this.libraryWatch.wait(this.toSweep.length > 0 ? 0 : tickMilliseconds[pace]);
    const now = performance.now();
    let needsSweep = !this.noteNewPids(now);
    for (const [pid, born] of this.young) {
      if (now - born > (this.look(pid) ? youthMilliseconds : birthMilliseconds)) this.moveToRecent(pid);
    }
    if (wasOpened) {
      for (const pid of [...this.recent, ...this.wrappers]) this.look(pid);
      needsSweep ||= now > this.expectsOpenUntil;
      this.expectsOpenUntil = 0;
    }
    if (needsSweep) this.toSweep = this.newestFirst(listPids());
    if (this.toSweep.length > 0) for (const pid of this.toSweep.splice(0, sweepPerTick)) this.look(pid);
    else if (now > this.nextTidying && this.young.size === 0) this.forgetTheDead(now);
  }

  close(): void {
    this.libraryWatch.close();
    closeSync(this.loadavg);
  }

  /**
   * Takes note of the pids that are new since the last tick. Returns false if there were too many to check them all.
   */
  private noteNewPids(now: number): boolean {
    const previousId = this.newestId;
    this.newestId = this.readNewestId();
    const count = this.ageOf(previousId);
    for (let id = this.newestId; id > 0 && this.ageOf(id) < Math.min(count, mostNewPids); id--) {
      this.decided.delete(id);
      const pid = readStatus(id)?.pid ?? id;
      if (pid === id) this.young.set(pid, now);
      else this.look(pid);
    }
    if (count <= mostNewPids) return true;
    for (const pid of this.decided.keys()) if (this.ageOf(pid) < count) this.decided.delete(pid);
    return false;
  }

  /** How far the pid counter has advanced since this id. If the counter has wrapped, the result is very large. */
  private ageOf(id: number): number {
    return (this.newestId - id) >>> 0;
  }

  private newestFirst(pids: number[]): number[] {
    return pids.sort((a, b) => this.ageOf(a) - this.ageOf(b));
  }

  private moveToRecent(pid: number): void {
    this.young.delete(pid);
    this.recent = [pid, ...this.recent.slice(0, mostRecent - 1)];
  }

  /** Visits the process if its program is new to us. Returns whether the process exists. */
  private look(pid: number): boolean {
    const executable = executableOf(pid);
    if (executable !== undefined && likelyWrapper.test(executable)) this.wrappers.add(pid);
    else this.wrappers.delete(pid);
    if (executable === undefined) {
      this.decided.delete(pid);
      return false;
    }
    if (this.decided.get(pid) === executable) return true;
    const finding = this.visit(pid, executable);
    if (finding !== 'undecided') this.decided.set(pid, executable);
    if (finding === 'dotnet') {
      this.young.delete(pid);
      this.expectsOpenUntil = performance.now() + youthMilliseconds;
    }
    return true;
  }

  private forgetTheDead(now: number): void {
    this.nextTidying = now + tidyMilliseconds;
    const alive = new Set(listPids());
    for (const known of [this.wrappers, this.decided]) {
      for (const pid of known.keys()) if (!alive.has(pid)) known.delete(pid);
    }
  }

  private readNewestId(): number {
    const end = readSync(this.loadavg, this.buffer, 0, this.buffer.length, 0) - 1;
    return Number(this.buffer.toString('latin1', this.buffer.lastIndexOf(' ', end) + 1, end));
  }
}
