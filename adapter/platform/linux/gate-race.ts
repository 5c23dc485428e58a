import { formatKey } from '../../../protocol/handshake.js';
import type { ProcessRecord, RaceOrder, RaceReferee } from '../types.js';
import { Gate } from './gate.js';
import { isAtLease } from './lease.js';
import { NewProcessScanner, type Pace, type Visitor } from './new-process-scanner.js';
import { mappedFile, readProcess } from './proc.js';
import { processes } from './processes.js';
import { preferPromptWaking } from './scheduling.js';

/** The runtime loads its class library just after the gate. */
const classLibrary = 'System.Private.CoreLib.dll';
const mostRemembered = 200;
const hostCheckMilliseconds = 50;
/** To read a starting runtime's memory map slows it down, so whether it has slipped past its gate is seldom asked. */
const passCheckMilliseconds = 10;

/** The list of leases takes milliseconds to read, so it is read only for a process that is past the gate. */
export function isKeptWaiting(pid: number): boolean {
  return !mappedFile(pid, classLibrary) || isAtLease(pid);
}

/** Places a gate for each match before its runtime gets there. It never yields to an event loop, and owns every gate. */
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
    // Errors are how /proc says that a process has gone, and their stacks are most of their cost.
    Error.stackTraceLimit = 0;
    try {
      // Code that runs for the first time is compiled first, and the race leaves no time for that.
      // No runtime has this key, and nor does the trial of another session in this process.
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
    if (!this.referee.isWorthALook(pid, executable)) return this.dismissHost(pid, 'other');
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

  /** A possible host may end, or become another program. */
  private dismissHost<Verdict>(pid: number, verdict: Verdict): Verdict {
    if (this.possibleHosts.delete(pid)) this.lift(pid);
    return verdict;
  }

  /** A process is blocked at a start-up link. It is a .NET host if it has the hosting library and no runtime yet. */
  private inspect(order: RaceOrder & { kind: 'inspect' }): void {
    const record = readProcess(order.pid);
    if (!record || !mappedFile(order.pid, 'libhostfxr.so') || mappedFile(order.pid, 'libcoreclr.so')) return;
    const match = this.referee.judgeHost(record, order);
    if (match) this.approach(match);
  }

  private approach(match: Match): void {
    // A process may be found by its birth, by a sweep and at a link.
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

  /** Says whether to go on. */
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
