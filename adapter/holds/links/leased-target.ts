import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { attempt } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import type { Lease } from '../../platform/types.js';
import { removeFile } from '../../support/remove.js';
import { inspectOpeners } from '../gate/openers.js';
import { makeSymbolicLink, tryInLinksFolder } from './link-files.js';
import type { LinkKind, LinkTarget, TargetPlan } from './link-target.js';
import { dateJustBefore } from './original.js';
import { unchangedText } from './target-text.js';

export interface Inspector {
  /** Places a gate for this process, if it is a host that is wanted. */
  inspect(pid: number, assembly: string): Promise<void>;
  /** Whether a match that has its gate already is about to take the last place, so that nobody else need be found. */
  isLastPlaceTaken(): Promise<boolean>;
}

/** Links that keep whoever opens them waiting until the inspector has had a look at them. */
export function leasedLinks(inspector: Inspector): LinkKind {
  return { leadsTo: 'gate', createTarget: (plan) => new LeasedTarget(plan, inspector), makeLink: makeSymbolicLink };
}

/** A home on a network drive may take no lease. */
export function canLeaseLinks(): boolean {
  return tryInLinksFolder((file) => (writeFileSync(file, ''), canLease(file)));
}

/** The program's settings under a lease. */
class LeasedTarget implements LinkTarget {
  private current: Lease | undefined;
  /** Those of replaced files, at which someone still waits. */
  private readonly broken = new Set<Lease>();

  constructor(
    private readonly plan: TargetPlan,
    private readonly inspector: Inspector,
  ) {
    this.current = this.leaseFreshFile();
  }

  get state(): LinkTarget['state'] {
    if (!existsSync(this.plan.file)) return 'spent';
    if (this.current) return 'holding';
    return canLease(this.plan.file) ? 'spent' : 'being-written';
  }

  close(): void {
    for (const lease of [this.current, ...this.broken]) lease?.release();
    this.current = undefined;
  }

  /** A file cannot be leased while it is open. So a fresh one takes its place, and there is no moment without a lease. */
  private leaseFreshFile(): Lease {
    const { file, original } = this.plan;
    const draft = `${file}.tmp`;
    let lease: Lease | undefined;
    try {
      writeFileSync(draft, unchangedText(original?.bytes), { mode: original?.stats.mode });
      if (original) dateJustBefore(draft, original);
      lease = platform.gates!.lease(draft, () => void this.onOpened(lease!));
      renameSync(draft, file);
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
    this.current = lease.hasWriter ? undefined : attempt(() => this.leaseFreshFile());
    if (!this.current) this.plan.onChange();
    // To ask the kernel who is waiting would be the largest part of our delay before a first stop.
    const { inspector, plan } = this;
    if (!(await inspector.isLastPlaceTaken()))
      await inspectOpeners(lease, (pid) => inspector.inspect(pid, plan.assembly));
    lease.release();
    this.broken.delete(lease);
  }
}

/** Among other things, this tells whether nobody has the file open. */
function canLease(file: string): boolean {
  return attempt(() => (platform.gates!.lease(file, () => {}).release(), true)) ?? false;
}
