import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Event } from '../../../protocol/connection.js';
import { within } from '../../support/deadline.js';
import { messageOf, ProxyError } from '../../../protocol/errors.js';
import type { AttachOptions } from '../../../protocol/options.js';
import type { Report } from '../../../protocol/reports.js';
import type { BreakOptions } from '../../client/break-options.js';
import type { Client, Peer } from '../../client/client.js';
import { inspect } from '../../client/inspect.js';
import type { Driver } from '../../client/driver.js';
import { paint, print } from '../screen.js';
import { oneLine, printable } from '../text.js';
import { BreakpointList } from './breakpoint-list.js';
import { commandNames, runCommand, type Move } from './commands.js';
import { LineReader } from './line-reader.js';
import { Targets } from './targets.js';
import type { PromptContext } from './context.js';
import { showStop } from './views.js';

interface Stopped {
  body: DebugProtocol.StoppedEvent['body'];
  peer: Peer;
}

type State =
  | { name: 'running' }
  /** Ctrl-C has asked the targets to pause. */
  | { name: 'pausing' }
  /** The prompt is showing this stop, and reading commands for it. */
  | { name: 'stopped'; stopped: Stopped }
  /** The target is being resumed. After a step, its next stop is shown ahead of the stops in the queue. */
  | { name: 'resuming'; stepping?: Peer; onArrival(): void };

/** How long the prompt waits for a step to finish before it shows another target's stop. */
const stepMilliseconds = 1000;
/** A second SIGINT within this time is ignored, because npx forwards the signal that the terminal also sends us. */
const echoMilliseconds = 300;

const hint = 'c continues, n steps over, s steps in, p prints, h lists the rest.';
const stolenKeyWarning = 'The program is waiting for a key, and may take one of those that you type here.';

/** The interactive prompt. Stopped targets take turns, and the terminal is read only during a turn. */
export class Prompt implements Driver {
  private client!: Client;
  private readonly targets = new Targets();
  private readonly breakpoints: BreakpointList;
  private readonly reader = new LineReader(commandNames, () => void this.detach());
  private queue: Stopped[] = [];
  private state: State = { name: 'running' };
  /** The step command that Enter repeats on an empty line. */
  private lastStep = '';
  private hasHinted = false;
  private interruptedAt = -Infinity;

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
    const { state } = this;
    if (state.name === 'resuming' && peer === state.stepping) {
      this.queue.unshift({ body, peer });
      state.onArrival();
    } else {
      this.queue.push({ body, peer });
    }
    if (state.name === 'running' || state.name === 'pausing') this.serveNext();
  }

  /**
   * Ctrl-C pauses running targets, and detaches at a stop. If the pause never comes, a second Ctrl-C ends attach-proxy.
   */
  onInterrupt(): boolean {
    if (performance.now() - this.interruptedAt < echoMilliseconds) return true;
    this.interruptedAt = performance.now();
    if (this.client.isLeaving) return false;
    if (this.state.name === 'stopped') {
      void this.detach();
      return true;
    }
    if (this.state.name === 'pausing' || !this.targets.pause()) return false;
    if (this.state.name === 'running') this.state = { name: 'pausing' };
    return true;
  }

  close(): void {
    this.queue = [];
    this.reader.release();
    this.serveNext();
  }

  private serveNext(): void {
    const stopped = this.queue.shift();
    this.state = stopped ? { name: 'stopped', stopped } : { name: 'running' };
    if (stopped) void this.takeTurn(stopped);
  }

  private isAt(stopped: Stopped): boolean {
    return this.state.name === 'stopped' && this.state.stopped === stopped;
  }

  private async takeTurn(stopped: Stopped): Promise<void> {
    const { body, peer } = stopped;
    const inspection = await inspect(body, peer);
    if (!this.isAt(stopped)) return;
    print(['', ...showStop(inspection)].join('\n'));
    if (!this.hasHinted) print(paint('dim', hint));
    this.hasHinted = true;
    // A debugger does not stop a thread that is inside a system call, so a pending console read can still take a key.
    const isReading = inspection.stack.some(({ name }) => /\bSystem\.Console\.Read/.test(name));
    if (isReading && this.attach.command) print(paint('yellow', stolenKeyWarning));

    const context: PromptContext = { ...inspection, breakpoints: this.breakpoints };
    const label = oneLine(`(${this.targets.nameOf(peer)}${this.client.peers.size > 1 ? ` ${peer.pid}` : ''})`);
    while (this.isAt(stopped)) {
      const typed = await this.reader.read(`${paint('bold', label)} `);
      const line = typed === undefined ? '' : typed.trim() || this.lastStep;
      if (line !== '') await this.obey(line, context, stopped);
    }
  }

  private async obey(line: string, context: PromptContext, stopped: Stopped): Promise<void> {
    this.lastStep = '';
    try {
      const result = await runCommand(line, context);
      if (!this.isAt(stopped)) return;
      if (Array.isArray(result)) return result.forEach((each) => print(each));
      if (result === 'kill' && !this.attach.command) throw nothingToKill();
      if (result === 'detach' || result === 'kill') return await this.detach(result === 'kill');
      if (result !== 'continue') this.lastStep = line;
      await this.resume(result, context, stopped);
    } catch (error) {
      if (this.isAt(stopped)) print(paint('red', printable(messageOf(error))));
    }
  }

  private async resume(move: Move, { peer, threadId }: PromptContext, stopped: Stopped): Promise<void> {
    this.reader.release();
    const stepping = move === 'continue' ? undefined : peer;
    const arrived = new Promise<void>((onArrival) => (this.state = { name: 'resuming', stepping, onArrival }));
    const resuming = this.state;
    try {
      await peer.connection.request(move, { threadId });
      if (stepping) await within(stepMilliseconds, arrived);
    } catch (error) {
      // The debugger has refused, so the target is still where it was.
      if (this.state === resuming && this.targets.nameOf(peer)) this.state = { name: 'stopped', stopped };
      throw error;
    } finally {
      if (this.state === resuming) this.serveNext();
    }
  }

  private async detach(stopsCommand = false): Promise<void> {
    this.close();
    const interrupts = this.attach.command && (stopsCommand || this.attach.stopCommand);
    print(paint('dim', interrupts ? 'Detaching, and interrupting the command.' : 'Detaching. The program runs on.'));
    await this.client.detach(stopsCommand);
  }

  private dropStopsOf(peer: Peer): void {
    const { state } = this;
    this.queue = this.queue.filter((each) => each.peer !== peer);
    if (state.name === 'pausing') this.state = { name: 'running' };
    if (state.name === 'resuming' && state.stepping === peer) state.onArrival();
    if (state.name !== 'stopped' || state.stopped.peer !== peer) return;
    this.reader.release();
    this.serveNext();
  }
}

function nothingToKill(): ProxyError {
  const message =
    'attach-proxy ends only a command that it started, and there is none. "detach" lets the program run on.';
  return new ProxyError('usage', message);
}
