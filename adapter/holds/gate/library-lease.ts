import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import { ownerTag } from '../../platform/ownership.js';
import { privateFolder } from '../../platform/private-folder.js';
import type { Lease } from '../../platform/types.js';
import { copySuffixOf, unleased } from '../../support/leased-copies.js';
import { removeFile } from '../../support/remove.js';
import { sweepLinks } from '../links/link-files.js';
import { inspectOpeners } from './openers.js';

/** We retry, because a file cannot be leased while any process has it open, and nothing tells us when it is closed. */
const retryMilliseconds = { first: 1, last: 500 };
/** A process that only reads the file is done within this time, so a shorter gap in the lease is not reported. */
const readingMilliseconds = 100;
let leasesMade = 0;

/** Blocks each process that opens one of the user's libraries, until `inspect` has finished with that process. */
export class LibraryLease {
  private lease: Lease | undefined;
  private state: 'wanted' | 'shared' | 'held' | 'opened' | 'closed' = 'wanted';
  private copy: string | undefined;
  private excusedUntil = 0;
  private retry: NodeJS.Timeout | undefined;
  private readonly copyPrefix = `${ownerTag(platform.processes)}.${++leasesMade}`;

  constructor(
    readonly file: string,
    private readonly inspect: (pid: number) => Promise<void>,
    private readonly onChange: () => void,
  ) {
    this.take(retryMilliseconds.first);
  }

  get isHolding(): boolean {
    return this.lease !== undefined || this.state === 'shared' || performance.now() < this.excusedUntil;
  }

  /** Takes the lease again if we do not have it, or if a build has replaced the file. */
  refresh(): void {
    const isCurrent = attempt(() => this.copy?.endsWith(copySuffixOf(this.file)));
    if (this.state === 'wanted' || (this.state === 'held' && !isCurrent)) this.take(retryMilliseconds.first);
  }

  close(): void {
    this.release();
    this.removeCopy();
    this.state = 'closed';
  }

  private take(pause: number): void {
    this.release();
    if (this.isWithOtherProxy()) this.state = 'shared';
    else if (this.tryToHold()) return;
    this.takeLater(pause, Math.min(pause * 2, retryMilliseconds.last));
  }

  private takeLater(pause: number, nextPause: number): void {
    this.retry = setTimeout(() => {
      this.take(nextPause);
      this.onChange();
    }, pause).unref();
  }

  private tryToHold(): boolean {
    try {
      const lease = (this.lease = platform.gates!.lease(this.file, () => void this.onOpened(lease)));
      this.keepCopy(lease);
      this.state = 'held';
    } catch {
      this.release();
    }
    return this.state === 'held';
  }

  /**
   * Whether another proxy has the lease, which its copy of the file shows. Trying to take the lease would break it, and
   * there is no need: the hook that the other proxy applies offers each process to us too.
   */
  private isWithOtherProxy(): boolean {
    if (this.copy || unleased(this.file) === this.file) return false;
    sweepLinks();
    return unleased(this.file) !== this.file;
  }

  private async onOpened(lease: Lease): Promise<void> {
    this.state = 'opened';
    await inspectOpeners(lease, this.inspect);
    if (this.lease !== lease) return;
    this.excusedUntil = performance.now() + readingMilliseconds;
    this.release();
    // Wait a moment, because the blocked processes have not opened the file yet and would break a new lease at once.
    this.takeLater(retryMilliseconds.first, retryMilliseconds.first);
  }

  private release(): void {
    clearTimeout(this.retry);
    this.lease?.release();
    this.lease = undefined;
    this.state = 'wanted';
  }

  private keepCopy(lease: Lease): void {
    const copy = path.join(privateFolder('links'), this.copyPrefix + copySuffixOf(this.file));
    if (copy === this.copy) return;
    this.removeCopy();
    this.copy = copy;
    writeFileSync(copy, lease.read());
  }

  private removeCopy(): void {
    attempt(() => this.copy && removeFile(this.copy));
    this.copy = undefined;
  }
}
