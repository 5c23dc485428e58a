import path from 'node:path';
import { ThreadEvent } from '@vscode/debugadapter';
import type { Event, Request } from '../../protocol/connection.js';
import { within } from '../../protocol/deadline.js';
import { messageOf, ProxyError } from '../../protocol/errors.js';
import { explainAttachError } from '../debuggers/attach-errors.js';
import { isDefaultTemporaryFolder } from '../debuggers/debugger-process.js';
import { settle } from '../debuggers/settle.js';
import type { Catch } from '../holds/catch.js';
import { mayHaveDebugger, untilAttachable } from '../targets/attachable.js';
import { isAlive } from '../targets/processes.js';
import { endedFirst } from '../targets/refusals.js';
import { describeTarget } from '../targets/target.js';
import { MappingAdvice } from './breakpoints/mapping-advice.js';
import type { Context } from './context.js';
import { Link } from './link.js';
import { FirstStop } from './stops/first-stop.js';
import { Hits } from './stops/hits.js';
import { Stops } from './stops/stops.js';

const mostAttempts = 3;
/** A debugger that is cut off in the middle of attaching may not get to detach. */
const attachingMilliseconds = 500;
const livenessMilliseconds = 1000;

/** One target under one debugger, from the attach to the detach. */
export class Attachment {
  /** Resolves when the target has been released with the debugger in. */
  readonly attached: Promise<void>;
  /** Resolves when the target has ended, and rejects if the debugger has failed after the attach. */
  readonly ended: Promise<void>;
  private stops: Stops | undefined;
  private isDetaching = false;
  private onTargetEnded!: () => void;
  private onFailure!: (error: unknown) => void;
  /** Events are handled one at a time, since judging a stop takes requests of its own. */
  private events = Promise.resolve();
  private readonly threads = new Set<number>();
  private advice: MappingAdvice | undefined;
  private readonly livenessTimer: NodeJS.Timeout;

  constructor(
    private readonly context: Context,
    public link: Link,
    readonly caught: Catch,
    breaks: boolean,
  ) {
    this.ended = new Promise((resolve, reject) => ([this.onTargetEnded, this.onFailure] = [resolve, reject]));
    this.attached = this.attach(breaks);
    this.ended.catch(() => {});
    // A debugger that hangs would never tell us.
    this.livenessTimer = setInterval(() => isAlive(caught.target) || this.onTargetEnded(), livenessMilliseconds);
  }

  get isAttached(): boolean {
    return this.stops !== undefined && !this.isDetaching;
  }

  forward(request: Request): void {
    this.stops!.forward(request);
  }

  /** Lets the target go, whatever state it is in, and ends the debugger. */
  async detach(): Promise<void> {
    this.isDetaching = true;
    clearInterval(this.livenessTimer);
    this.advice?.flush();
    await within(
      attachingMilliseconds,
      this.attached.catch(() => {}),
    );
    this.caught.release();
    const { target } = this.caught;
    if (this.context.debugger.needsStopToDetach && mayHaveDebugger(target)) await settle(this.link.connection);
    if (!(await this.link.process.stop(() => !mayHaveDebugger(target)))) {
      this.context.notice(
        `The debugger (pid ${this.link.process.pid}) has not let go of ${describeTarget(target)} yet. It was left running, since killing it could leave the program stopped for ever.`,
      );
    }
    this.caught.close();
  }

  /** For a session that goes on: clears what the client still shows of this target. */
  withdraw(): void {
    for (const threadId of this.threads) this.context.client.emit(new ThreadEvent('exited', threadId));
    this.link.breakpoints.showUnbound();
  }

  private async attach(breaks: boolean): Promise<void> {
    const { context, caught } = this;
    const firstStop = await this.attachWithRetries(breaks);
    if (this.isDetaching) return;
    const { pid, program } = caught.target;
    const stops = new Stops(this.link, firstStop, new Hits(context, pid));
    context.report({ event: 'attached', pid, program, hold: caught.hold, debugger: context.debugger.name });
    this.stops = stops;
    this.advice = new MappingAdvice(this.link, context.notice);
    this.link.breakpoints.showChanges();
    this.events = firstStop.beforeRelease().finally(() => caught.release());
    this.link.listen((event) => {
      this.events = this.events.then(() => this.handle(event, stops, firstStop)).catch(this.onFailure);
    });
    this.link.lost.catch((error: unknown) => this.onDebuggerLost(error));
    await this.events;
  }

  private async attachWithRetries(breaks: boolean): Promise<FirstStop> {
    const { target } = this.caught;
    const temporaryFolder = await untilAttachable(target);
    // The two find each other through pipes in that folder.
    let needsNewDebugger = temporaryFolder !== undefined && !isDefaultTemporaryFolder(temporaryFolder);
    for (let attempt = 1; ; attempt++, needsNewDebugger = true) {
      if (this.isDetaching) throw new ProxyError('not-attached', 'The session ended during the attach.');
      if (needsNewDebugger) {
        void this.link.process.stop(() => true);
        this.link = new Link(this.context, temporaryFolder);
      }
      this.learnSymbols();
      const firstStop = new FirstStop(this.context, this.link, this.caught, breaks);
      try {
        await this.link.attach(target.pid);
        return firstStop;
      } catch (error) {
        if (!isAlive(target)) throw new ProxyError('attach-failed', endedFirst(target));
        if (error instanceof ProxyError && error.code === 'debugger-failed') throw error;
        const { reason, mayRetry } = explainAttachError(messageOf(error), this.context.debugger.failureAdvice);
        if (!mayRetry || attempt === mostAttempts) {
          throw new ProxyError('attach-failed', `Cannot attach to ${describeTarget(target)}: ${reason}`);
        }
      }
    }
  }

  private learnSymbols(): void {
    const { pid, program } = this.caught.target;
    const { breakInFiles, lines } = this.context.configuration;
    this.link.symbols.beginFor(pid);
    this.link.symbols.add(program);
    const needsLinesEarly = breakInFiles.size > 0 || [...lines.keys()].some((file) => !path.isAbsolute(file));
    if (needsLinesEarly) this.link.symbols.addNeighboursOf(program);
  }

  private async handle(event: Event, stops: Stops, firstStop: FirstStop): Promise<void> {
    if (this.isDetaching) return;
    switch (event.event) {
      case 'stopped':
        return stops.onStopped({ reason: 'pause', ...event.body });
      case 'continued':
        return stops.onContinued(event);
      case 'breakpoint':
        return this.link.breakpoints.update(event.body?.breakpoint ?? {});
      // Debuggers report the exit code of an attached program as 0, whatever it was.
      case 'exited':
      case 'terminated':
        return this.onTargetEnded();
      case 'thread':
        if (event.body?.reason === 'exited') this.threads.delete(event.body.threadId);
        if (event.body?.reason !== 'started') break;
        this.threads.add(event.body.threadId);
        firstStop.onThreadStarted(event.body.threadId);
        break;
      case 'module':
        if (/symbols loaded/i.test(event.body?.module?.symbolStatus ?? ''))
          this.onSymbolsLoaded(event.body.module.path);
        break;
    }
    this.link.emit(event);
  }

  private onSymbolsLoaded(assembly: string): void {
    this.link.symbols.add(assembly);
    void this.link.breakpoints.sync().then(() => this.isDetaching || this.link.breakpoints.showChanges());
    this.advice?.onSymbolsLoaded();
  }

  private onDebuggerLost(error: unknown): void {
    const { target } = this.caught;
    if (!isAlive(target)) return this.onTargetEnded();
    const message = `${messageOf(error)} If ${describeTarget(target)} was stopped, it may now stay stopped for ever, and no other debugger can attach to it. If so, end process ${target.pid} yourself.`;
    this.onFailure(new ProxyError('debugger-failed', message));
  }
}
