import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Event } from '../../../../protocol/connection.js';
import { within } from '../../../../protocol/deadline.js';
import { messageOf } from '../../../../protocol/errors.js';
import type { AttachOptions } from '../../../../protocol/options.js';
import type { Report } from '../../../../protocol/reports.js';
import type { BreakOptions } from '../../break-options.js';
import type { Client, Peer } from '../../client.js';
import { inspect } from '../../inspect.js';
import type { Driver } from '../driver.js';
import { paint, print } from '../screen.js';
import { oneLine, printable } from '../text.js';
import { BreakpointList } from './breakpoint-list.js';
import { commandNames, runCommand, type Move } from './commands.js';
import { LineReader } from './line-reader.js';
import { Targets } from './targets.js';
import type { Turn } from './turn.js';
import { showStop } from './views.js';

interface Stopped {
  body: DebugProtocol.StoppedEvent['body'];
  peer: Peer;
}

/** How long a target that is stepping keeps its turn while others wait. */
const stepMilliseconds = 1000;
/** npx passes on the very signal that the terminal has sent us too. */
const echoMilliseconds = 300;

const hint = 'c continues, n steps over, s steps in, p prints, h lists the rest.';
const stolenKeyWarning = 'The program is waiting for a key, and may take one of those that you type here.';

/** Lets the user drive. Stopped targets take turns, and the terminal is read only during a turn. */
export class Prompt implements Driver {
  private client!: Client;
  private readonly targets = new Targets();
  private readonly breakpoints: BreakpointList;
  private readonly reader = new LineReader(commandNames, () => void this.detach());
  private queue: Stopped[] = [];
  private current: Stopped | undefined;
  private isServing = false;
  private stepping: { peer: Peer; arrive(): void } | undefined;
  /** What Enter repeats. */
  private lastStep = '';
  private hasHinted = false;
  private interruptedAt = -Infinity;
  private isPausing = false;

  constructor(
    breaks: BreakOptions,
    private readonly attach: AttachOptions,
  ) {
    this.breakpoints = new BreakpointList(breaks, attach.cwd ?? '.', () => this.client.peers);
  }

  start(client: Client): void {
    this.client = client;
  }

  onReport(report: Report, peer: Peer): void {
    this.targets.onReport(report, peer);
    if (report.event === 'exited' || report.event === 'error') this.dropStopsOf(peer);
  }

  onEvent({ event }: Event, peer: Peer): void {
    if (event !== 'terminated') return;
    this.targets.forget(peer);
    this.dropStopsOf(peer);
  }

  onStopped(body: Stopped['body'], peer: Peer): void {
    if (this.client.isLeaving) return;
    this.isPausing = false;
    if (peer === this.stepping?.peer) {
      this.queue.unshift({ body, peer });
      this.stepping.arrive();
    } else {
      this.queue.push({ body, peer });
    }
    if (!this.isServing) void this.serve();
  }

  /** A second Ctrl-C is the way out of a pause that never comes. */
  onInterrupt(): boolean {
    if (performance.now() - this.interruptedAt < echoMilliseconds) return true;
    this.interruptedAt = performance.now();
    if (this.client.isLeaving) return false;
    if (!this.current) return (this.isPausing = !this.isPausing && this.targets.pause());
    void this.detach();
    return true;
  }

  close(): void {
    this.queue = [];
    this.current = undefined;
    this.reader.release();
  }

  private async serve(): Promise<void> {
    this.isServing = true;
    while ((this.current = this.queue.shift())) await this.takeTurn(this.current);
    this.isServing = false;
  }

  private async takeTurn(stopped: Stopped): Promise<void> {
    const { body, peer } = stopped;
    const inspection = await inspect(body, peer);
    if (this.current !== stopped) return;
    print(['', ...showStop(inspection)].join('\n'));
    if (!this.hasHinted) print(paint('dim', hint));
    this.hasHinted = true;
    // A debugger does not stop a thread that is inside a system call.
    const isReading = inspection.stack.some(({ name }) => /\bSystem\.Console\.Read/.test(name));
    if (isReading && this.attach.command) print(paint('yellow', stolenKeyWarning));

    const turn: Turn = { ...inspection, breakpoints: this.breakpoints };
    const label = oneLine(`(${this.targets.nameOf(peer)}${this.attach.all ? ` ${peer.pid}` : ''})`);
    while (this.current === stopped) {
      const typed = await this.reader.read(`${paint('bold', label)} `);
      const line = typed === undefined ? '' : typed.trim() || this.lastStep;
      if (line !== '') await this.obey(line, turn, stopped);
    }
  }

  private async obey(line: string, turn: Turn, stopped: Stopped): Promise<void> {
    this.lastStep = '';
    try {
      const result = await runCommand(line, turn);
      if (this.current !== stopped) return;
      if (Array.isArray(result)) return result.forEach((each) => print(each));
      if (result === 'detach') return await this.detach();
      if (result !== 'continue') this.lastStep = line;
      await this.resume(result, turn, stopped);
    } catch (error) {
      if (this.current === stopped) print(paint('red', printable(messageOf(error))));
    }
  }

  private async resume(move: Move, { peer, threadId }: Turn, stopped: Stopped): Promise<void> {
    this.reader.release();
    this.current = undefined;
    const arrived = new Promise<void>((arrive) => (this.stepping = move === 'continue' ? undefined : { peer, arrive }));
    try {
      await peer.connection.request(move, { threadId });
      if (this.stepping) await within(stepMilliseconds, arrived);
    } catch (error) {
      // The debugger has refused, so the target is still where it was.
      if (this.targets.nameOf(peer)) this.current = stopped;
      throw error;
    } finally {
      this.stepping = undefined;
    }
  }

  private async detach(): Promise<void> {
    this.close();
    print(paint('dim', 'Detaching. The program runs on.'));
    await this.client.detach();
  }

  private dropStopsOf(peer: Peer): void {
    this.isPausing = false;
    this.queue = this.queue.filter((each) => each.peer !== peer);
    if (peer === this.stepping?.peer) this.stepping.arrive();
    if (peer !== this.current?.peer) return;
    this.current = undefined;
    this.reader.release();
  }
}
