import { formatKey } from '../../../protocol/handshake.js';
import type { ProcessRecord, RaceOrder, RaceReferee } from '../types.js';
import { Gate } from './gate.js';
import { isAtLease } from './lease.js';
import { NewProcessScanner, type Pace, type Visitor } from './new-process-scanner.js';
import { classLibrary, mappedFile, readProcess } from './proc.js';
import { processes } from './processes.js';
import { preferPromptWaking } from './scheduling.js';

const mostRemembered = 200;
const hostCheckMilliseconds = 50;
/**
 * Reading the memory map of a starting runtime slows it down, so we check only this often whether it passed its gate.
 */
const passCheckMilliseconds = 10;

/** The list of leases takes milliseconds to read, so it is read only for a process that is past the gate. */
export function isKeptWaiting(pid: number): boolean {
  return !mappedFile(pid, classLibrary) || isAtLease(pid);
}

/**
 * Places a gate for each matching process before its runtime gets that far, and owns all those gates. `run` blocks its
 * thread and never returns to an event loop.
 */
export class GateRace<Match extends ProcessRecord> {
  private readonly scanner: NewProcessScanner;
  private readonly gates = new Map<number, Gate>();
  /** Matches whose runtime has yet to start. */
  private readonly approaching = new Map<number, Match>();
  /** Native programs that would match if they loaded .NET, which they may do at any time. */
  private readonly possibleHosts = new Map<number, ProcessRecord>();
  private approached: string[] = [];
  private nextHostCheck = 0;
  private nextPassCheck = 0;
  private placesGates: boolean;
  private isResting = false;

  constructor(private readonly referee: RaceReferee<Match>) {
    this.scanner = new NewProcessScanner((pid, executable) => this.visit(pid, executable), referee.alarm);
    this.placesGates = referee.placesGates;
  }

  run(): void {
    // /proc reports with an error that a process has ended, and most of an error's cost is its stack trace.
    Error.stackTraceLimit = 0;
    try {
      // A trial gate gets this code compiled now, since there is no time for that once a process is starting. The
      // alarm's handle makes the key differ from any real runtime's, and from that of another session's trial.
      const trial = Gate.place({ pid: process.pid, start: this.referee.alarm });
      trial?.lift();
      this.scanner.lookAtAll();
      preferPromptWaking();
      this.referee.onArmed(trial !== undefined);
      while (this.obeyOrders()) {
        this.scanner.tick(this.pace);
        this.checkPossibleHosts();
        this.followApproaching();
      }
    } finally {
      this.liftAll();
      this.scanner.close();
    }
  }

  private get pace(): Pace {
    if (this.approaching.size > 0) return 'hurry';
    return !this.isResting ? 'idle' : this.possibleHosts.size > 0 ? 'slow' : 'rest';
  }

  private visit(pid: number, executable: string): ReturnType<Visitor> {
    if (!this.referee.isWorthALook(executable)) return this.dismissHost(pid, 'other');
    const record = readProcess(pid);
    if (record?.executable !== executable) return 'undecided';
    const verdict = this.referee.judge(record);
    if (verdict === 'possible-host') {
      this.placeGate(record);
      this.possibleHosts.set(pid, record);
      return 'other';
    }
    if (typeof verdict === 'string') return this.dismissHost(pid, verdict);
    this.approach(verdict);
    return 'dotnet';
  }

  /** Lifts the gate of a possible host that has ended or now runs another program. Returns `verdict` unchanged. */
  private dismissHost<Verdict>(pid: number, verdict: Verdict): Verdict {
    if (this.possibleHosts.delete(pid)) this.lift(pid);
    return verdict;
  }

  /**
   * Judges a process that is blocked at a start-up link. It is a starting .NET host, and not a mere reader of the file,
   * if it has loaded hostfxr but not yet the runtime.
   */
  private inspect(order: RaceOrder & { kind: 'inspect' }): void {
    const record = readProcess(order.pid);
    if (!record || !mappedFile(order.pid, 'libhostfxr.so') || mappedFile(order.pid, 'libcoreclr.so')) return;
    const match = this.referee.judgeHost(record, order);
    if (match) this.approach(match);
  }

  private approach(match: Match): void {
    // The same process may be found several times: as a new pid, in a sweep of all pids, and at a start-up link.
    const key = formatKey(match);
    if (this.approached.includes(key)) return;
    this.approached = [key, ...this.approached.slice(0, mostRemembered)];
    this.possibleHosts.delete(match.pid);
    this.placeGate(match);
    this.approaching.set(match.pid, match);
    this.referee.onProgress(match, 'approaching');
  }

  private followApproaching(): void {
    const checksPassing = performance.now() >= this.nextPassCheck;
    if (checksPassing) this.nextPassCheck = performance.now() + passCheckMilliseconds;
    for (const match of this.approaching.values()) this.follow(match, checksPassing);
  }

  private follow(match: Match, checksPassing: boolean): void {
    if (this.gates.get(match.pid)?.isReached) {
      this.approaching.delete(match.pid);
      return this.referee.onProgress(match, 'held');
    }
    if (!checksPassing) return;
    const hasPassed = mappedFile(match.pid, classLibrary);
    if (!hasPassed && processes.isAlive(match)) return;
    this.approaching.delete(match.pid);
    this.lift(match.pid);
    this.referee.onProgress(match, hasPassed ? 'passed' : 'ended');
  }

  private checkPossibleHosts(): void {
    if (performance.now() < this.nextHostCheck) return;
    this.nextHostCheck = performance.now() + hostCheckMilliseconds;
    for (const [pid, host] of this.possibleHosts) {
      const hasRuntime = this.gates.get(pid)?.isReached || mappedFile(pid, classLibrary);
      if (!hasRuntime && processes.isAlive(host)) continue;
      const verdict = hasRuntime ? this.referee.judge(readProcess(pid) ?? host) : 'other';
      if (typeof verdict !== 'string') this.approach(verdict);
      else this.dismissHost(pid, verdict);
    }
  }

  private placeGate(target: ProcessRecord): void {
    const gate = this.placesGates && !this.gates.has(target.pid) && Gate.place(target);
    if (gate) this.gates.set(target.pid, gate);
  }

  private lift(pid: number): void {
    this.gates.get(pid)?.lift();
    this.gates.delete(pid);
  }

  private liftAll(): void {
    for (const pid of this.gates.keys()) this.lift(pid);
  }

  /** Carries out the pending orders. Returns false if one of them is `close`. */
  private obeyOrders(): boolean {
    for (let order; (order = this.referee.takeOrder()); this.referee.onObeyed()) {
      if (order.kind === 'close') return false;
      if (order.kind === 'lift') this.lift(order.pid);
      if (order.kind === 'inspect') this.inspect(order);
      if (order.kind === 'rest') this.isResting = order.isOn;
      if (order.kind === 'suspend') this.placesGates = this.referee.placesGates && !order.isOn;
      if (!this.placesGates) this.liftAll();
    }
    return true;
  }
}
