// The thread that judges new processes, and places a gate before each wanted runtime starts.
import { parentPort, receiveMessageOnPort, workerData } from 'node:worker_threads';
import { platform } from '../../platform/index.js';
import type { ProcessRecord, RaceOrder } from '../../platform/types.js';
import { bundlesRuntime } from '../../targets/executable-kind.js';
import { asTarget, identify, identifyHost, isDotnetHost } from '../../targets/identify.js';
import { Matcher, type Criteria, type Verdict } from '../../targets/matcher.js';
import { endedFirst } from '../../targets/refusals.js';
import type { Target } from '../../targets/target.js';
import { interestIn, mayHaveLibraryHosts, mayLoadLibrary, seenEvent } from './interest.js';
import { LoadLock } from './load-lock.js';
import type { Interest, WatchEvent, WatchOptions } from './watcher.js';

export interface ThreadOptions extends WatchOptions {
  alarm: number;
}

export type ThreadOrder = RaceOrder | { kind: 'widen'; criteria: Criteria };

export type ThreadNews =
  | { kind: 'obeyed' }
  | { kind: 'armed'; running: Verdict[]; canPlaceGates: boolean }
  | (WatchEvent & { kind: 'seen' | 'approaching' })
  | { kind: 'held' | 'passed'; target: Target; interest: Interest };

/** A process on its way to the gate. */
type StartingProcess = Target & { interest: Interest };

const port = parentPort!;
/** `options` and `matcher` are set by the first message. */
let options: ThreadOptions;
let matcher: Matcher;
/** Collects the processes that were already running. It is undefined once the watch is armed. */
let running: Verdict[] | undefined = [];

warmUp();
port.once('message', (given: ThreadOptions) => {
  [options, matcher] = [given, new Matcher(given.criteria)];
  race();
});

function race(): void {
  platform.gates!.race<StartingProcess>({
    placesGates: options.gate,
    // A process's variables show whether our command started it, but they cannot be read until its `exec` is over.
    isWorthALook: (executable) => (!running && mayHaveLibraryHosts(options)) || matcher.isWorthALook(executable),
    judge,
    judgeHost(record, { assembly, holdsAny }) {
      const target = identify(record) ?? asTarget(record, assembly);
      const verdict = matcher.judgeTarget(target);
      return (
        (verdict && startingProcessIn(verdict)) ??
        (holdsAny && target.mine ? { ...target, interest: 'for-others' } : undefined)
      );
    },
    onArmed(canPlaceGates) {
      tell({ kind: 'armed', running: running!, canPlaceGates });
      running = undefined;
    },
    onProgress,
    takeOrder,
    onObeyed: () => tell({ kind: 'obeyed' }),
    alarm: options.alarm,
  });
}

function judge(record: ProcessRecord): StartingProcess | 'possible-host' | 'dotnet' | 'other' {
  // Any native program that the command starts may turn out to host .NET.
  const isSuspect = !running && !matcher.isWorthALook(record.executable) && mayLoadLibrary(record.pid, options);
  const host = isSuspect ? identifyHost(record) : undefined;
  const verdict = host ? matcher.judgeTarget(host) : matcher.judge(record);
  if (!verdict && isDotnetHost(record.executable)) return 'dotnet';
  if (!verdict) return isSuspect || matcher.isPossibleHost(record) ? 'possible-host' : 'other';
  const starting = running ? undefined : startingProcessIn(verdict);
  if (running) running.push(verdict);
  else if (!starting) tell(seenEvent(verdict, options));
  // A single-file app does not map the class library as a file, so we could not tell if it had passed the gate.
  else if (bundlesRuntime(record.executable)) onProgress(starting, 'passed');
  else return starting;
  return 'dotnet';
}

function startingProcessIn(verdict: Verdict): StartingProcess | undefined {
  const found = interestIn(verdict, options);
  return found && { ...found.target, interest: found.interest };
}

function onProgress(
  { interest, ...target }: StartingProcess,
  progress: 'approaching' | 'held' | 'passed' | 'ended',
): void {
  if (progress === 'held' || progress === 'passed') return tell({ kind: progress, target, interest });
  if (interest !== 'match') return;
  if (progress === 'approaching') tell({ kind: progress, target });
  else tell({ kind: 'seen', verdict: { kind: 'refused', code: 'ended-first', reason: endedFirst(target) } });
}

function takeOrder(): RaceOrder | undefined {
  const order = receiveMessageOnPort(port)?.message as ThreadOrder | undefined;
  if (order?.kind !== 'widen') return order;
  Object.assign(matcher.criteria, order.criteria);
  tell({ kind: 'obeyed' });
  return takeOrder();
}

/** Runs the matching code once to get it compiled, since there is no time for that once a process is starting. */
function warmUp(): void {
  const self = platform.processes.read!(process.pid)!;
  const trial = new Matcher({ names: ['trial'] });
  for (const executable of ['/dotnet', '/trial']) trial.judge({ ...self, executable, argv: [executable, 'trial.dll'] });
  new LoadLock(workerData as LoadLock['cell']).guard(() => platform.gates!.createAlarm().close());
  bundlesRuntime('/bin/sh');
}

function tell(news: ThreadNews): void {
  port.postMessage(news);
}
