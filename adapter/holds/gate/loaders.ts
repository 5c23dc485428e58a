import path from 'node:path';
import { isAlive, platform } from '../../platform/index.js';
import { comparablePath } from '../../platform/real-path.js';
import type { ProcessRecord } from '../../platform/types.js';
import { within } from '../../support/deadline.js';
import { diagnosticsSwitchOf } from '../../targets/attachable.js';
import { identifyHost, programName } from '../../targets/identify.js';
import { fitsAnyName, type Matcher } from '../../targets/matcher.js';
import type { Target } from '../../targets/target.js';
import type { Announcement, Announcements } from '../agent/announcements.js';
import { hookIn, installHook, looksForProxiesHere } from '../agent/hook.js';
import type { Arrival, Matches } from '../matches.js';
import { applyHook } from '../agent/diagnostic-port.js';

/** Why we made a process call the hook: it is blocked at our lease on this file, or it has the file in memory. */
interface Question extends Pick<Arrival, 'hold' | 'isNew'> {
  file: string;
}

/** We stop waiting after this long, since a runtime cannot load the hook while it is blocked binding our library. */
const answerMilliseconds = 3000;
const pollMilliseconds = 1000;
const mostFollowed = 200;

/**
 * Finds the processes that load a wanted library. From outside they look the same as processes that only read the file.
 * So each candidate is made to call the startup hook, which offers us the process if it has loaded the library or goes
 * on to load it.
 */
export class Loaders {
  private readonly asked = new Map<number, Question>();
  /** The .NET processes that are no match so far, with whether each started during the wait. */
  private readonly others = new Map<number, { target: Target; isNew: boolean }>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly matcher: Matcher,
    private readonly takesExisting: boolean,
    private readonly matches: Matches,
    private readonly announcements: Announcements,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  follow(target: Target, isNew: boolean): void {
    for (const [pid, other] of this.others) {
      if (this.others.size > mostFollowed && !isAlive(other.target)) this.others.delete(pid);
    }
    this.others.set(target.pid, { target, isNew });
  }

  /** Finds the processes that already have a wanted library, and starts polling for loads that no lease catches. */
  lookAtAll(): void {
    if (!this.matcher.criteria.assemblies || !platform.processes.librariesOf) return;
    this.timer ??= setInterval(() => this.poll(), pollMilliseconds).unref();
    // All processes are listed, because the executable of a native host does not show that it runs .NET.
    const known = [...this.others.values()].map(({ target }) => target);
    const records = this.takesExisting ? platform.processes.list() : Promise.resolve(known);
    records.then((all) => all.forEach((record) => this.look(record, false))).catch(this.onFailure);
  }

  /** Resolves once a process that is blocked at the library's lease may continue. */
  async onOpened(pid: number, file: string): Promise<void> {
    const record = platform.processes.read?.(pid);
    const host = record && this.asHost(record, file);
    const match = host && this.asMatch(host);
    // Another proxy may want a host that we do not, and the hook offers the host to every proxy.
    if (!host || !(match ?? this.announcements.hasOtherWatches)) return;
    // A program that opens a library in its own folder is loading it, so there is no need to ask the hook.
    const isOwn = comparablePath(path.dirname(file)) === comparablePath(path.dirname(host.program));
    const hasAnswered = !isOwn && (await this.ask(host, { file, hold: 'gate', isNew: true }));
    if (hasAnswered) return;
    if (!match) return this.announcements.offerToOthers(host);
    await new Promise<void>((lift) => this.matches.take(match, { hold: 'gate', isNew: true, lift }) || lift());
  }

  /**
   * Works out how an offered process is held, given what we asked of it. A hook that we applied runs on a thread of its
   * own, so it does not hold a process that had already loaded the library.
   */
  explain({ target, hold, lift, wasLoadedEarlier }: Announcement): { target: Target; arrival: Arrival } {
    const question = this.asked.get(target.pid);
    const isAnswer = question && programName(question.file).toLowerCase() === target.assembly?.name.toLowerCase();
    if (!isAnswer) return { target, arrival: { hold, isNew: true, lift } };
    const assembly = { ...target.assembly!, file: target.assembly!.file ?? question.file };
    const isUnheld = wasLoadedEarlier && question.hold === 'none';
    const arrival = isUnheld ? question : { hold: question.hold === 'gate' ? question.hold : hold, isNew: true, lift };
    return { target: { ...target, assembly }, arrival };
  }

  close(): void {
    clearInterval(this.timer);
  }

  private poll(): void {
    for (const [pid, { target, isNew }] of this.others) {
      if (!isAlive(target)) this.others.delete(pid);
      else if ((isNew || this.takesExisting) && !hookIn(pid)) this.look(target, true);
    }
  }

  /**
   * `isMissed` means that the process did not have the library at the last check, so it has loaded it without a hold.
   */
  private look(record: ProcessRecord, isMissed: boolean): void {
    const libraries = record.mine ? platform.processes.librariesOf!(record.pid) : [];
    const file = libraries.find((each) => fitsAnyName(each, this.matcher.criteria.assemblies!));
    const host = file === undefined ? undefined : this.asHost(record, file);
    const suspect = host && this.asMatch(host);
    if (!suspect) return;
    if (!this.takesExisting && !this.others.get(record.pid)?.isNew) return this.matches.nearMisses.ranBefore(suspect);
    this.others.delete(record.pid);
    const question = { file: file!, hold: 'none', isNew: isMissed } as const;
    this.ask(suspect, question)
      .then((hasAnswered) => hasAnswered || (isAlive(suspect) && this.matches.take(suspect, question)))
      .catch(this.onFailure);
  }

  private asHost(record: ProcessRecord, file: string): Target | undefined {
    const isTaken = this.matches.taken.some(({ pid }) => pid === record.pid);
    if (!record.mine || isTaken || diagnosticsSwitchOf(record.pid)) return undefined;
    const host = identifyHost(record);
    return host && { ...host, assembly: { name: programName(file), file } };
  }

  private asMatch(host: Target): Target | undefined {
    const verdict = this.matcher.judgeTarget(host);
    return verdict?.kind === 'match' ? verdict.target : undefined;
  }

  /** Makes the process call the hook. Returns true if the hook ran or the process has ended. */
  private async ask(target: Target, question: Question): Promise<boolean> {
    if (!looksForProxiesHere(target.pid)) return false;
    this.asked.set(target.pid, question);
    const outcome = await within(answerMilliseconds, applyHook(target, hookIn(target.pid) ?? installHook()));
    // A program that has hooks switched off reports success without loading the hook.
    return !isAlive(target) || (outcome === 'done' && hookIn(target.pid) !== undefined);
  }
}
