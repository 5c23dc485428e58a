import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Report } from '../../../protocol/reports.js';
import { programName } from '../../targets/identify.js';
import type { Peer } from '../../client/client.js';
import { mainThread } from '../../targets/main-thread.js';

/** The name of the program that each session is attached to. */
export class Targets {
  private readonly names = new Map<Peer, string>();

  nameOf(peer: Peer): string | undefined {
    return this.names.get(peer);
  }

  onReport(report: Report, peer: Peer): void {
    if (report.event === 'attached') this.names.set(peer, programName(report.program));
    if (report.event === 'exited') this.forget(peer);
  }

  forget(peer: Peer): void {
    this.names.delete(peer);
  }

  /** Asks every target to pause, and returns whether there was any target. */
  pause(): boolean {
    // A pause fails only if the target has ended, which is reported anyway.
    for (const peer of this.names.keys()) pause(peer).catch(() => {});
    return this.names.size > 0;
  }
}

async function pause({ connection, pid }: Peer): Promise<void> {
  const { threads } = await connection.request<DebugProtocol.ThreadsResponse>('threads');
  await connection.request('pause', { threadId: mainThread(pid, threads)?.id ?? 0 });
}
