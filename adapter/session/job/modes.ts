// The ways in which a session takes its targets. Each resolves once it wants no more.
import { ProxyError } from '../../../protocol/errors.js';
import type { Settings } from '../../../protocol/settings.js';
import { claimByPid } from '../../holds/claim-by-pid.js';
import type { ClaimedTarget } from '../../holds/claimed-target.js';
import { unlessAborted } from '../../support/deadline.js';
import { breaksInAssembly } from './break-on-attach.js';
import { handoffIn } from './children.js';
import type { Parts } from './job-parts.js';
import { SideBySide } from './side-by-side.js';

export function modeFor({ processId, all }: Settings): (parts: Parts) => Promise<void> {
  if (processId !== undefined) return debugByPid;
  return all ? debugAllAtOnce : debugMatches;
}

async function debugByPid({ context, own, command, ending }: Parts): Promise<void> {
  own.prepare();
  // Whatever is claimed must be given back, so this is awaited even if the session has ended meanwhile.
  const claimed = await claimByPid(context.settings.processId!, handoffIn(context.requests.attach));
  await own.attach(claimed);
  command.start();
  await Promise.race([own.untilEnded(claimed.target), claimed.claim.untilRecalled(ending.signal)]);
}

async function debugAllAtOnce({ context, children, wait, command, ending }: Parts): Promise<void> {
  await wait.arm();
  command.start(wait.wantsLibraries);
  for (let claimed; (claimed = await wait.next());) {
    const skipsBreak = claimed.target.assembly && !breaksInAssembly(context);
    void children.start(claimed, skipsBreak ? 'never' : context.settings.breakOnAttach);
  }
  await unlessAborted(ending.signal, wait.wantsLibraries ? children.recall() : children.untilIdle());
}

/** Breakpoints may bring assemblies into the wait until its first match, so only then is it clear which way to go on. */
async function debugMatches(parts: Parts): Promise<void> {
  const { context, own, wait, command } = parts;
  own.prepare();
  await wait.arm();
  command.start(wait.wantsLibraries);
  const first = (await wait.next())!;
  if (wait.wantsAssemblies) return new SideBySide(parts).run(first);
  wait.stopWidening();
  return context.settings.reattach ? debugEachInTurn(parts, first) : debugOnly(parts, first);
}

/** A command may run the program again, and the code that the user is after may be in that run. */
async function debugOnly({ own, wait, command, ending }: Parts, claimed: ClaimedTarget): Promise<void> {
  await own.attach(claimed);
  if (command.hasStarted) wait.onlyCount();
  else void wait.close();
  await own.untilEnded(claimed.target);
  await own.detach();
  if (command.hasStarted) await unlessAborted(ending.signal, command.exited);
}

async function debugEachInTurn({ context, own, wait }: Parts, first: ClaimedTarget): Promise<void> {
  for (let claimed: ClaimedTarget | undefined = first; claimed; claimed = await wait.next()) {
    const attached = own.attach(claimed);
    // Starting a process stalls the watcher's thread, so it is done while this run is held, not as the next one starts.
    own.prepare();
    try {
      await attached;
      await own.untilEnded(claimed.target);
    } catch (error) {
      // A run that cannot be attached to is no reason to miss the next.
      if (!(error instanceof ProxyError && error.code === 'attach-failed')) throw error;
      context.notice('attach-failed', error.message);
    }
    await own.detach();
  }
}
