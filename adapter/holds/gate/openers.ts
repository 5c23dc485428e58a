import type { Lease } from '../../platform/types.js';

/** Has each reader that waits at the lease looked at, until no more have come. The caller then lets them all go. */
export async function inspectOpeners(lease: Lease, inspect: (pid: number) => Promise<void>): Promise<void> {
  const inspected = new Set<number>();
  while (true) {
    const pids = lease.readers().filter((pid) => !inspected.has(pid));
    if (pids.length === 0) return;
    for (const pid of pids) inspected.add(pid);
    await Promise.allSettled([...new Set(pids)].map(inspect));
  }
}
