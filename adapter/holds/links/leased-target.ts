import { renameSync, writeFileSync } from 'node:fs';
import { attempt } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import type { Lease } from '../../platform/types.js';
import { removeFile } from '../../support/remove.js';
import { inspectOpeners } from '../openers.js';
import { makeSymbolicLink } from './link-files.js';
import type { LinkKind, LinkTarget } from './link-target.js';
import { targetText } from './target-text.js';

/** Links that keep whoever opens them waiting until `inspect` has placed a gate. */
export function leasedLinks(inspect: (pid: number, assembly: string) => Promise<void>): LinkKind {
  return {
    createTarget: (file, assembly, onLost) => new LeasedTarget(file, (pid) => inspect(pid, assembly), onLost),
    makeLink: makeSymbolicLink,
  };
}

/** An empty configuration under a lease. Whoever opens it waits until `inspect` has had a look at them. */
class LeasedTarget implements LinkTarget {
  private current: Lease | undefined;
  /** Those of replaced files, at which someone still waits. */
  private readonly broken = new Set<Lease>();

  constructor(
    private readonly file: string,
    private readonly inspect: (pid: number) => Promise<void>,
    private readonly onLost: () => void,
  ) {
    this.current = this.leaseFreshFile();
  }

  get isHolding(): boolean {
    return this.current !== undefined;
  }

  close(): void {
    for (const lease of [this.current, ...this.broken]) lease?.release();
    this.current = undefined;
  }

  /** A file cannot be leased while it is open. So a fresh one takes its place, and there is no moment without a lease. */
  private leaseFreshFile(): Lease {
    const draft = `${this.file}.tmp`;
    let lease: Lease | undefined;
    try {
      writeFileSync(draft, targetText());
      lease = platform.gates!.lease(draft, () => void this.onOpened(lease!));
      renameSync(draft, this.file);
      return lease;
    } catch (error) {
      lease?.release();
      removeFile(draft);
      throw error;
    }
  }

  private async onOpened(lease: Lease): Promise<void> {
    this.broken.add(lease);
    // What a build writes is the user's, so that very file must stay.
    const isWritten = lease.openers().some(({ writes }) => writes);
    this.current = isWritten ? undefined : attempt(() => this.leaseFreshFile());
    if (!this.current) this.onLost();
    await inspectOpeners(lease, this.inspect);
    lease.release();
    this.broken.delete(lease);
  }
}
