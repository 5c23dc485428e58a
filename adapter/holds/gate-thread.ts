// The thread that races each new process to the gate. It never yields to an event loop, and owns every gate.
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { bundlesRuntime } from '../targets/executable-kind.js';
import { isDotnetHost } from '../targets/identify.js';
import { Newcomers, type Visitor } from '../targets/linux/newcomers.js';
import { mappedFile, readProcess } from '../targets/linux/proc.js';
import { preferPromptWaking } from '../targets/linux/scheduling.js';
import { Matcher, type Verdict } from '../targets/matcher.js';
import { isAlive, ownKey } from '../targets/processes.js';
import { endedFirst } from '../targets/refusals.js';
import type { Target } from '../targets/target.js';
import { Gate } from './gate.js';
import type { WatchOptions } from './watcher.js';

export type Sighting =
  | { kind: 'armed'; running: Verdict[] }
  | { kind: 'seen'; verdict: Verdict }
  | { kind: 'approach'; target: Target }
  | { kind: 'match'; target: Target; isHeld: boolean };

export type Order = { kind: 'lift'; pid: number } | { kind: 'close' };

const port = parentPort!;
const options = workerData as WatchOptions;
const matcher = new Matcher(options.criteria);
const gates = new Map<number, Gate>();
/** Matches whose runtime has yet to start. */
const approaching = new Map<number, Target>();
/** Collects the processes that were there first, until the watch is armed. */
let running: Verdict[] | undefined = [];

// Errors are how /proc says that a process has gone, and their stacks are most of their cost.
Error.stackTraceLimit = 0;
const newcomers = new Newcomers(visit);
try {
  warmUp();
  newcomers.lookAtAll();
  preferPromptWaking();
  tell({ kind: 'armed', running });
  running = undefined;
  while (obeyOrders()) {
    newcomers.tick(gates.size > 0);
    for (const target of approaching.values()) follow(target);
  }
} finally {
  for (const pid of gates.keys()) lift(pid);
  newcomers.close();
}

function visit(pid: number, executable: string): ReturnType<Visitor> {
  if (!matcher.isWorthALook(executable)) return 'other';
  const record = readProcess(pid);
  if (record?.executable !== executable) return 'undecided';
  const verdict = matcher.judge(record);
  if (!verdict) return isDotnetHost(executable) ? 'dotnet' : 'other';
  if (running) running.push(verdict);
  else if (verdict.kind === 'match') approach(verdict.target);
  else tell({ kind: 'seen', verdict });
  return 'dotnet';
}

function approach(target: Target): void {
  // A sweep may find a process just before its birth is noticed.
  if (approaching.has(target.pid) || gates.has(target.pid)) return;
  // Such a program maps no class library, so nothing would show that it had passed.
  if (bundlesRuntime(target.executable)) return tell({ kind: 'match', target, isHeld: false });
  const gate = options.gate ? Gate.place(target) : undefined;
  if (gate) gates.set(target.pid, gate);
  approaching.set(target.pid, target);
  tell({ kind: 'approach', target });
}

function follow(target: Target): void {
  if (gates.get(target.pid)?.isReached) {
    approaching.delete(target.pid);
    return tell({ kind: 'match', target, isHeld: true });
  }
  // The runtime loads its class library just after the gate.
  const hasPassed = mappedFile(target.pid, 'System.Private.CoreLib.dll');
  if (!hasPassed && isAlive(target)) return;
  approaching.delete(target.pid);
  lift(target.pid);
  if (hasPassed) tell({ kind: 'match', target, isHeld: false });
  else tell({ kind: 'seen', verdict: { kind: 'refused', reason: endedFirst(target) } });
}

function lift(pid: number): void {
  gates.get(pid)?.lift();
  gates.delete(pid);
}

function obeyOrders(): boolean {
  for (let received; (received = receiveMessageOnPort(port));) {
    const order = received.message as Order;
    if (order.kind === 'close') return false;
    lift(order.pid);
  }
  return true;
}

/** Code that runs for the first time is compiled first, and the race leaves no time for that. */
function warmUp(): void {
  const self = readProcess(process.pid)!;
  for (const executable of ['/dotnet', `/${options.criteria.names[0]}`]) {
    matcher.judge({ ...self, executable, argv: [executable, `${options.criteria.names[0]}.dll`] });
  }
  bundlesRuntime('/bin/sh');
  Gate.place(ownKey)?.lift();
}

function tell(sighting: Sighting): void {
  port.postMessage(sighting);
}
