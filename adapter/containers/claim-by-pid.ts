import { ProxyError } from '../../protocol/errors.js';
import { formatFields, parseKey } from '../../protocol/handshake.js';
import { claimTarget, type ParentHold } from '../holds/claim-by-pid.js';
import { Claim } from '../holds/claim.js';
import type { ClaimedTarget } from '../holds/claimed-target.js';
import { describeTarget } from '../targets/target.js';
import { describeAbsence } from './catcher.js';
import { ContainerClaims } from './claims.js';
import type { Container } from './container.js';
import type { ProcessInside } from './helper.js';
import { offersIn, targetOf } from './targets.js';

/** Claims the process that has this pid inside the container. */
export async function claimInContainer(container: Container, pid: number, parent?: ParentHold): Promise<ClaimedTarget> {
  await container.open();
  const find = (): ProcessInside | undefined => container.state.processes.find(({ key }) => parseKey(key)!.pid === pid);
  const isStarting = !parent && find()?.isExpected === true;
  const offers = (): ReturnType<typeof offersIn> => offersIn(container).filter((offer) => offer.pid === pid);
  if (isStarting) await watchUntil(container, () => offers().length > 0 || !find()?.isExpected);

  const process = find();
  if (!process) throw new ProxyError('attach-failed', await explainAbsence(container, pid));
  const { helper } = container;
  const holds = (parent ? [] : offers()).map(({ kind, file }) => {
    void helper?.ask('hold', { file });
    return { hold: kind, lift: () => void helper?.ask('release', { file }).then(() => helper.ask('unwatch')) };
  });
  if (holds.length === 0) void helper?.ask('unwatch');
  const target = targetOf(container, process);
  const claim = parent
    ? new HandedClaim(new ContainerClaims(container), target)
    : new Claim(new ContainerClaims(container), target);
  return claimTarget(target, claim, holds, parent, isStarting);
}

/**
 * The claim of a child session. Only the parent session's helper sees the process's offer, so the child assumes that
 * the process is still waiting.
 */
class HandedClaim extends Claim {
  override get isOffered(): boolean {
    return true;
  }
}

/** Asks the helper to hold every suspended or starting process in the hook. Resolves once `isDone` returns true. */
function watchUntil(container: Container, isDone: () => boolean): Promise<void> {
  const watch = { text: formatFields({ name: ['*'] }), wantsAssemblies: false, followsRestarts: false };
  return new Promise((resolve, reject) => {
    const onHelper = (): void => void container.helper?.ask('watch', watch);
    container.listener = { onChange: () => isDone() && resolve(), onHelper, onFailure: reject };
    onHelper();
  });
}

async function explainAbsence(container: Container, pid: number): Promise<string> {
  const { details, name, state } = container;
  if (!details) return `${await describeAbsence(container)} Give the name or id of one that exists.`;
  if (!details.run) return `The container ${name} is not running. Leave the process id out to wait for it.`;
  const others = state.processes.map((process) =>
    describeTarget({ ...targetOf(container, process), container: undefined }),
  );
  const cure = others.length > 0 ? `It has ${others.join(', ')}.` : 'Leave the process id out to wait for one.';
  return `The container ${name} has no .NET process with the id ${pid}, as processes are numbered inside it. ${cure}`;
}
