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
  /** Places a gate for this process, if it is a .NET host that is wanted. */
  inspect(pid: number, assembly: string): Promise<void>;
  /** Whether a match that already has a gate will fill the session, so that no other process needs to be inspected. */
  isLastPlaceTaken(): Promise<boolean>;
}

/** Start-up links that block each process that opens them, until the inspector has finished with that process. */
export function leasedLinks(inspector: Inspector): LinkKind {
  return { leadsTo: 'gate', createTarget: (plan) => new LeasedTarget(plan, inspector), makeLink: makeSymbolicLink };
}

/** Whether files in the links folder can be leased. On a network drive they may not be. */
export function canLeaseLinks(): boolean {
  return tryInLinksFolder((file) => (writeFileSync(file, ''), canLease(file)));
}

/** A leased file that holds the program's own runtimeconfig.dev.json settings, unchanged. */
class LeasedTarget implements LinkTarget {
  private current: Lease | undefined;
  /** The leases on files that have since been replaced, at which a process is still blocked. */
  private readonly broken = new Set<Lease>();

  constructor(
    private readonly plan: TargetPlan,
    private readonly inspector: Inspector,
  ) {
    this.current = this.leaseFreshFile();
  }

  get state(): LinkTarget['state'] {
    if (!existsSync(this.plan.file)) return 'lost';
    if (this.current) return 'holding';
    return canLease(this.plan.file) ? 'rewritten' : 'being-written';
  }

  close(): void {
    for (const lease of [this.current, ...this.broken]) lease?.release();
    this.current = undefined;
  }

  /** A file cannot be leased while it is open. So we lease a new file and rename it into place, which leaves no gap. */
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
    // If a build is writing to the file, those contents are the user's, so the file must not be replaced.
    this.current = lease.hasWriter ? undefined : attempt(() => this.leaseFreshFile());
    if (!this.current) this.plan.onChange();
    // Asking the kernel who is blocked would be most of our delay before the first stop, so we skip it when we can.
    const { inspector, plan } = this;
    if (!(await inspector.isLastPlaceTaken()))
      await inspectOpeners(lease, (pid) => inspector.inspect(pid, plan.assembly));
    lease.release();
    this.broken.delete(lease);
  }
}

/** A file that some process has open cannot be leased, so this also tells whether a build is still writing it. */
function canLease(file: string): boolean {
  return attempt(() => (platform.gates!.lease(file, () => {}).release(), true)) ?? false;
}
