import { setTimeout as delay } from 'node:timers/promises';
import { ProxyError } from '../../../protocol/errors.js';
import { describeTarget, type Target } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import type { DebuggerConnection } from '../debugger/debugger-connection.js';

const pollMilliseconds = 5;
/** The time allowed between the debugger connecting and the runtime treating it as attached, which nothing signals. */
const settleMilliseconds = 250;

/**
 * Some debuggers answer `attach` before they have attached. If the system shows whether a process has a debugger, this
 * waits until the target has a debugger, so that the target is not released too early.
 */
export async function confirmAttach(
  { settings, notice, machine }: Context,
  target: Target,
  { spec, lost }: DebuggerConnection,
): Promise<void> {
  if (machine.mayHaveDebugger(target)) return;
  const deadline = performance.now() + settings.debuggerTimeout * 1000;
  while (!machine.mayHaveDebugger(target)) {
    if (!machine.isAlive(target)) return;
    if (performance.now() > deadline) {
      const message = `The debugger ${spec.command} said that it had attached to ${describeTarget(target)}, but had not within ${settings.debuggerTimeout} s. ${spec.failureAdvice}`;
      throw new ProxyError('debugger-failed', message);
    }
    await Promise.race([delay(pollMilliseconds), lost]);
  }
  await delay(settleMilliseconds);
  notice(
    'debugger-answered-early',
    `${spec.name} answers before it has attached, so the first lines of ${describeTarget(target)} may be missed. To be sure of them, set "debugger" to "netcoredbg" or "builtin".`,
  );
}
