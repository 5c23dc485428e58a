import { closeSync, openSync, readSync } from 'node:fs';
import { ExecBell } from './exec-bell.js';
import { executableOf, listPids, readStatus } from './proc.js';

/** The runtime reaches the gate 7 ms after `exec` at the earliest. */
const tickMilliseconds = 2;
/** Most children call `exec` within this time of their birth, so until then they are looked at on every tick. */
const youthMilliseconds = 30;
const sweepPerTick = 100;
const likelyWrapper = /\/(\w{0,2}sh|fish|busybox|python[\d.]*|perl[\d.]*|ruby[\d.]*)$/;

/** Says `true` once it has dealt with this program in this process, and does not want to hear of it again. */
export type Visitor = (pid: number, executable: string) => boolean;

/**
 * Notices each process that starts a new program, within a few milliseconds, at a cost that does not grow with the
 * number of idle processes. New pids come from /proc/loadavg. Old ones are looked at again when the bell rings, shells
 * first, and when they start a thread.
 */
export class Newcomers {
  private readonly bell = new ExecBell();
  private readonly loadavg = openSync('/proc/loadavg', 'r');
  private readonly buffer = Buffer.alloc(128);
  private newestId = this.readNewestId();
  /** When each young pid comes of age. */
  private readonly young = new Map<number, number>();
  private readonly wrappers = new Set<number>();
  private readonly dealtWith = new Map<number, string>();
  private toSweep: number[] = [];
  private nextTidying = 0;

  constructor(private readonly visit: Visitor) {}

  lookAtAll(): void {
    for (const pid of listPids()) this.look(pid);
  }

  /** Sleeps for up to one tick, or half of one if the caller is in a hurry, then visits whoever may have changed. */
  tick(hurry: boolean): void {
    const rang = this.bell.wait(this.toSweep.length > 0 ? 0 : tickMilliseconds / (hurry ? 2 : 1));
    this.admitBirths();
    this.lookAtYoung();
    if (rang) {
      for (const pid of this.wrappers) this.look(pid);
      this.toSweep = listPids();
    }
    for (const pid of this.toSweep.splice(-sweepPerTick).reverse()) this.look(pid);
  }

  close(): void {
    this.bell.close();
    closeSync(this.loadavg);
  }

  private admitBirths(): void {
    const newestId = this.readNewestId();
    if (newestId === this.newestId) return;
    const now = performance.now();
    // Ids wrap around to the bottom, and may leap.
    const firstId = Math.max(newestId > this.newestId ? this.newestId + 1 : 1, newestId - 1000);
    this.newestId = newestId;
    for (let id = newestId; id >= firstId; id--) {
      this.dealtWith.delete(id);
      const pid = readStatus(id)?.pid ?? id;
      if (pid === id) this.young.set(pid, now + youthMilliseconds);
      else this.look(pid);
    }
    if (now > this.nextTidying) this.forgetTheDead(now);
  }

  private lookAtYoung(): void {
    if (this.young.size === 0) return;
    const now = performance.now();
    for (const [pid, comesOfAge] of this.young) {
      if (!this.look(pid) || now > comesOfAge) this.young.delete(pid);
    }
  }

  /** Says whether the process exists. */
  private look(pid: number): boolean {
    const executable = executableOf(pid);
    if (executable !== undefined && likelyWrapper.test(executable)) this.wrappers.add(pid);
    else this.wrappers.delete(pid);
    if (executable === undefined) return false;
    if (this.dealtWith.get(pid) !== executable && this.visit(pid, executable)) this.dealtWith.set(pid, executable);
    return true;
  }

  private forgetTheDead(now: number): void {
    this.nextTidying = now + 60_000;
    const alive = new Set(listPids());
    for (const known of [this.wrappers, this.dealtWith]) {
      for (const pid of known.keys()) if (!alive.has(pid)) known.delete(pid);
    }
  }

  private readNewestId(): number {
    const end = readSync(this.loadavg, this.buffer, 0, this.buffer.length, 0) - 1;
    let id = 0;
    for (let index = this.buffer.lastIndexOf(0x20, end) + 1; index < end; index++)
      id = id * 10 + this.buffer[index]! - 0x30;
    return id;
  }
}
