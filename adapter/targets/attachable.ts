import { existsSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { ProxyError } from '../../protocol/errors.js';
import { isAlive, platform } from '../platform/index.js';
import { bundlesRuntime, kindOfExecutable } from './executable-kind.js';
import { asTarget, identify } from './identify.js';
import * as refusals from './refusals.js';
import type { Target } from './target.js';

const { processes, debugChannel } = platform;

/** A runtime that has just started, or has just lost a debugger, needs a moment before it listens for a debugger. */
const listenMilliseconds = 2000;

const diagnosticsSwitches = ['DOTNET_', 'COMPlus_'].flatMap((prefix) => [
  `${prefix}EnableDiagnostics`,
  `${prefix}EnableDiagnostics_Debugger`,
]);

export async function targetWithPid(pid: number): Promise<Target> {
  const record = processes.read ? processes.read(pid) : (await processes.list()).find((each) => each.pid === pid);
  if (!record) throw cannotAttach(refusals.noSuchProcess(pid));
  if (!processes.mayDebug(record)) throw cannotAttach(refusals.notPermitted(record));
  const target = identify(record);
  if (target) return target;
  if (kindOfExecutable(record.executable).kind === 'native-aot') throw cannotAttach(refusals.nativeAot(record));
  // Any program may host the runtime. If this system cannot show us whether it does, the debugger will find out.
  if (debugChannel && !debugChannel.runtimeFolderOf(pid)) throw cannotAttach(refusals.notDotnet(record));
  return asTarget(record);
}

/**
 * Waits until a debugger can attach to the target, or throws with the reason why none can. A debugger would take many
 * seconds to report the same as a bare error code. Resolves with the temporary folder that the debugger must share with
 * the target, if that is known.
 */
export async function untilAttachable(target: Target): Promise<string | undefined> {
  const variable = diagnosticsSwitchOf(target.pid);
  if (variable) throw cannotAttach(refusals.diagnosticsOff(target, variable));
  if (lacksDebuggingLibrary(target)) throw cannotAttach(refusals.singleFile(target));
  if (!debugChannel) return target.temporaryFolder;

  const deadline = performance.now() + listenMilliseconds;
  while (isAlive(target)) {
    const isTaken = debugChannel.hasDebugger(target);
    const folder = debugChannel.findFolder(target);
    const isLate = performance.now() > deadline;
    if (folder && !isTaken && (isLate || !debugChannel.isStarting(target.pid))) return folder;
    if (isLate) throw cannotAttach(isTaken ? refusals.alreadyDebugged(target) : refusals.noDebugChannel(target));
    await delay(1);
  }
  throw cannotAttach(refusals.endedFirst(target));
}

/** The variable by which the process has switched debugging off, if it has. */
export function diagnosticsSwitchOf(pid: number): string | undefined {
  return diagnosticsSwitchIn(processes.environmentOf?.(pid));
}

export function diagnosticsSwitchIn(environment: NodeJS.ProcessEnv | undefined): string | undefined {
  return diagnosticsSwitches.find((name) => environment?.[name] === '0');
}

/** Whether a debugger may still be connected, so that killing it would strand the target. */
export function mayHaveDebugger(target: Target): boolean {
  return isAlive(target) && (debugChannel?.hasDebugger(target) ?? true);
}

function lacksDebuggingLibrary({ executable }: Target): boolean {
  if (!debugChannel || !bundlesRuntime(executable)) return false;
  return !existsSync(path.join(path.dirname(executable), debugChannel.library));
}

function cannotAttach(reason: string): ProxyError {
  return new ProxyError('attach-failed', reason);
}
