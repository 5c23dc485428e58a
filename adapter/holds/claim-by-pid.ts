import { ProxyError } from '../../protocol/errors.js';
import type { Hold } from '../../protocol/reports.js';
import { targetWithPid } from '../targets/attachable.js';
import { alreadyDebugged } from '../targets/refusals.js';
import type { Target } from '../targets/target.js';
import { Announcements } from './agent/announcements.js';
import { isSuspended, resumeAndHold } from './agent/suspended-runtime.js';
import { ClaimedTarget } from './claimed-target.js';
import { Claim } from './claim.js';
import { HandshakeFolder } from './agent/handshake-folder.js';

/** How a parent session holds the process that it hands to a child session. */
export interface ParentHold {
  hold: Hold;
  isNew: boolean;
  /** `program` and `assembly` are what the parent knows about the process, which the process table may not show. */
  program?: string;
  assembly?: Target['assembly'];
}

export async function claimByPid(pid: number, parent?: ParentHold): Promise<ClaimedTarget> {
  const folder = new HandshakeFolder();
  const waiting = new Announcements(folder).list().filter(({ target }) => target.pid === pid);
  const target = waiting[0]?.target ?? (await targetWithPid(pid));
  const claim = new Claim(folder, target);
  const isStarting = claim.state === 'free' && isSuspended(target);
  if (isStarting) waiting.push(...(await resumeAndHold(target, new Announcements(folder))));
  return claimTarget(target, claim, waiting, parent, isStarting);
}

/** Takes a process over from the parent session, or else claims it with the holds that it waits in. */
export function claimTarget(
  target: Target,
  claim: Claim,
  holds: { hold: Hold; lift(): void }[],
  parent: ParentHold | undefined,
  isStarting = false,
): ClaimedTarget {
  if (parent && claim.state === 'attaching') {
    claim.takeOver();
    const { program = target.program, assembly, isNew } = parent;
    const claimed = new ClaimedTarget({ ...target, program, assembly }, claim, isNew);
    // The parent session watches the claim, and releases the process when the claim is marked ready.
    claimed.addHold(parent.hold, () => claim.markReady());
    return claimed;
  }

  if (!claim.take()) throw new ProxyError('attach-failed', alreadyDebugged(target));
  const claimed = new ClaimedTarget(target, claim, isStarting);
  for (const { hold, lift } of holds) claimed.addHold(hold, lift);
  return claimed;
}
