import type { DebugProtocol } from '@vscode/debugprotocol';
import { customRequests, type Report } from '../../../../protocol/reports.js';
import { programName } from '../../../targets/identify.js';
import type { Peer } from '../../client.js';

/** The sessions of one run, and what can be done to all of them at once. */
export class Targets {
  isDetached = false;
  /** With the name of the program that each is attached to, if any. */
  private readonly sessions = new Map<Peer, string | undefined>();

  get peers(): Peer[] {
    return [...this.sessions.keys()];
  }

  nameOf(peer: Peer): string | undefined {
    return this.sessions.get(peer);
  }

  onReport(report: Report, peer: Peer): void {
    if (report.event === 'waiting' || report.event === 'exited') this.sessions.set(peer, undefined);
    if (report.event !== 'attached') return;
    this.sessions.set(peer, programName(report.program));
    // Its session was already starting when the others were told.
    if (this.isDetached) void detach(peer);
  }

  forget(peer: Peer): void {
    this.sessions.delete(peer);
  }

  /** Says whether there was any to pause. */
  pause(): boolean {
    const attached = this.isDetached ? [] : this.peers.filter((peer) => this.nameOf(peer));
    // It fails only if the target has ended, which is reported anyway.
    for (const peer of attached) pause(peer).catch(() => {});
    return attached.length > 0;
  }

  async detach(): Promise<void> {
    this.isDetached = true;
    await Promise.all(this.peers.map(detach));
  }
}

async function pause({ connection, pid }: Peer): Promise<void> {
  const { threads } = await connection.request<DebugProtocol.ThreadsResponse>('threads');
  const main = threads.find(({ id }) => id === pid) ?? threads[0];
  await connection.request('pause', { threadId: main?.id ?? 0 });
}

/** A session that has ended meanwhile refuses, and has let go already. */
async function detach({ connection }: Peer): Promise<void> {
  await connection.request(customRequests.detach).catch(() => {});
}
