import { ProxyError } from '../../protocol/errors.js';
import type { Hold } from '../../protocol/reports.js';
import { targetWithPid } from '../targets/attachable.js';
import { alreadyDebugged } from '../targets/refusals.js';
import { Announcements } from './announcements.js';
import { Catch } from './catch.js';
import { Claim } from './claim.js';
import { HandshakeFolder } from './handshake-folder.js';

/** How a parent session holds the process that it hands to a child session. */
export interface ParentHold {
  hold: Hold;
  isNew: boolean;
}

export async function catchByPid(pid: number, parent?: ParentHold): Promise<Catch> {
  const folder = new HandshakeFolder();
  const waiting = new Announcements(folder).list().filter(({ target }) => target.pid === pid);
  const target = waiting[0]?.target ?? (await targetWithPid(pid));
  const claim = new Claim(folder, target);

  if (parent && claim.state === 'attaching') {
    claim.takeOver();
    const caught = new Catch(target, claim, parent.isNew);
    // The parent is watching the claim.
    caught.addHold(parent.hold, () => claim.markReady());
    return caught;
  }

  if (!claim.take()) throw new ProxyError('attach-failed', alreadyDebugged(target));
  const caught = new Catch(target, claim, false);
  for (const { hold, lift } of waiting) caught.addHold(hold, lift);
  return caught;
}
