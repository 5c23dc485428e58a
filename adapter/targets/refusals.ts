// Why a process cannot be debugged, and what to do about it.
import { platform } from '../platform/index.js';
import type { ProcessRecord } from '../platform/types.js';
import { hasHooksOff } from './hook-support.js';
import { programName } from './identify.js';
import { describeTarget, type Target } from './target.js';

export const noSuchProcess = (pid: number): string =>
  `There is no process ${pid}. It may have ended; "attach-proxy ps" lists the .NET processes that are running.`;

export const notDotnet = (record: ProcessRecord): string =>
  `${describe(record)} is not a .NET process. If it is a wrapper that starts one, wait for that program by name instead.`;

export const nativeAot = (record: ProcessRecord): string =>
  `${describe(record)} was published as native AOT, so it has no runtime to debug. Build it without PublishAot, or use a native debugger.`;

export const singleFile = (target: Target): string =>
  `${describeTarget(target)} is a single-file app, which lacks the runtime's debugging library. Publish it without PublishSingleFile.`;

export const foreignProcess = (target: Target): string =>
  `${describeTarget(target)} belongs to ${platform.processes.ownerName(target)}, and another user's process is never attached by name. Run attach-proxy as that user, or ask for it by its process id.`;

export const notPermitted = (record: ProcessRecord): string =>
  `${describe(record)} belongs to ${platform.processes.ownerName(record)}, so you may not debug it. Run attach-proxy as that user.`;

export const diagnosticsOff = (target: Target, variable: string): string =>
  `${describeTarget(target)} has diagnostics switched off by ${variable}=0, so no debugger can attach. Start it without that variable.`;

export const noDebugChannel = (target: Target): string =>
  `${describeTarget(target)} is not listening for a debugger. Its TMPDIR may be missing, read-only or cleaned out, or its runtimeconfig.json may switch diagnostics off. Correct that, and start it again.`;

export const alreadyDebugged = (target: Target): string =>
  `${describeTarget(target)} already has a debugger, and .NET allows only one. Detach that one first.`;

export const ranBefore = (target: Target): string =>
  `${describeTarget(target)} was already running, so it was left alone. Set "existing" (--existing) to attach to it.`;

export const endedFirst = (target: Target): string =>
  `${describeTarget(target)} ended before the debugger had attached. ${howToHold(target)}`;

export const notHeld = (target: Target): string =>
  `${describeTarget(target)} could not be held, so its start-up code may have run. ${howToHold(target)}`;

export const lapsed = (target: Target): string =>
  `${describeTarget(target)} stopped waiting before the debugger had attached, so its start-up code may have run. Run it again when the machine is less busy.`;

export const hooklessHost = (target: Target): string =>
  `${describeTarget(target)} runs no startup hook, so it may load your code before it can be held. To be sure of a stop, add the wait loop from "attach-proxy agent" to that code.`;

export const unanswered = (pid: number): string =>
  `Process ${pid} waited for attach-proxy, which was too busy or frozen to answer within 3 s, and went on without a debugger. Run it again.`;

export const hooksOff = (subject: string): string =>
  `${subject} has startup hooks switched off, as PublishAot and PublishTrimmed do even in a Debug build, so the hook cannot hold it. Build it with -p:StartupHookSupport=true.`;

function howToHold({ program, howToHold: known }: Target): string {
  if (known) return known;
  return hasHooksOff(program)
    ? hooksOff('It')
    : 'Start it with "-- COMMAND", or in a shell that has the variables of "attach-proxy env".';
}

function describe({ executable, pid }: ProcessRecord): string {
  return describeTarget({ name: programName(executable), pid });
}
