import type { Criteria, Verdict } from '../../targets/matcher.js';
import type { Target } from '../../targets/target.js';

export interface WatchOptions {
  criteria: Criteria;
  gate: boolean;
  hasCommand: boolean;
}

/** Why a process is worth holding as it starts. */
export type Interest =
  | 'match'
  /** Our command started it, it runs no hook, and it may load a wanted library. */
  | 'hookless'
  /** It has opened a start-up link of ours, and another proxy may want it. */
  | 'for-others';

export type WatchEvent =
  /** A new process that is not worth holding. */
  | { kind: 'seen'; verdict: Verdict; isOfCommand?: boolean }
  /** A match whose runtime is still starting. `started` follows, unless it ends first. */
  | { kind: 'approaching'; target: Target }
  /** A process whose runtime has started. If it is held at the gate, `lift` lets it continue. */
  | { kind: 'started'; target: Target; interest: Interest; lift?: () => void };

/** A watch on the process table. */
export interface Watcher {
  /** The processes that were already running when the watch began. */
  running: Verdict[];
  /** Only a watcher that places gates has this. */
  gates?: GateControl;
  /** Called when assemblies have been added to the criteria, for a watcher that keeps its own copy of them. */
  onWidened?(): Promise<void>;
  /** Lifts every gate. */
  close(): Promise<void>;
}

/** Each method sends the `RaceOrder` of the same name. A promise resolves once the order has been carried out. */
export interface GateControl {
  isWorking(): boolean;
  inspect(pid: number, assembly: string, holdsAny: boolean): Promise<void>;
  look(): Promise<void>;
  rest(isOn: boolean): void;
  suspend(isOn: boolean): Promise<void>;
}

/** Resolves once no new process can be missed. */
export type StartWatcher = (
  options: WatchOptions,
  onEvent: (event: WatchEvent) => void,
  onFailure: (error: unknown) => void,
) => Promise<Watcher>;
