import type { Lease } from '../../platform/types.js';

/** Inspects each reader that is blocked at the lease, until no new ones arrive. The caller then releases the lease. */
export async function inspectOpeners(lease: Lease, inspect: (pid: number) => Promise<void>): Promise<void> {
  const inspected = new Set<number>();
  while (true) {
    const pids = lease.readers().filter((pid) => !inspected.has(pid));
    if (pids.length === 0) return;
    for (const pid of pids) inspected.add(pid);
    await Promise.allSettled([...new Set(pids)].map(inspect));
  }
}
