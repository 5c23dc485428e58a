import { CapabilitiesEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Event, Request } from '../../../protocol/connection.js';
import { within } from '../../support/deadline.js';
import { ProxyError } from '../../../protocol/errors.js';
import { reportEvent, type NoticeCode, type Report } from '../../../protocol/reports.js';
import type { Address, Server } from '../server.js';
import { serveTcp } from '../tcp.js';
import type { BreakOptions } from '../../client/break-options.js';
import type { Client, Peer } from '../../client/client.js';
import { inspect, type Stop } from '../../client/inspect.js';
import type { Driver } from '../../client/driver.js';
import { JoiningEditor, type Host } from './joining-editor.js';
import { withOwnBreakpoints } from './own-breakpoints.js';

export interface ListenOptions {
  port: number;
  token: string;
  /** Whether we generated the token, and so must print it. */
  isMade: boolean;
}

/** Where the user is told how the takeover goes. */
interface Output {
  report(report: Report): void;
  stop(stop: Stop): void;
  listening(address: Address): void;
}

/** An editor answers `terminated` with `disconnect`, and may report a crash if we close the connection before that. */
const goodbyeMilliseconds = 1000;

/** `--listen`: keeps the target stopped until one editor has shown the token, and then relays between the two. */
export class Takeover implements Driver, Host {
  private server!: Server;
  private client!: Client;
  private editor: JoiningEditor | undefined;
  /** These three fields keep what an editor that joins later has missed. */
  private readonly capabilities: DebugProtocol.Capabilities = {};
  private state: Report | undefined;
  private stop: Event | undefined;

  private constructor(
    private readonly own: { breaks: BreakOptions; cwd: string },
    private readonly output: Output,
  ) {}

  static async open({ port, token, isMade }: ListenOptions, own: Takeover['own'], output: Output): Promise<Takeover> {
    const takeover = new Takeover(own, output);
    takeover.server = await serveTcp({
      flag: '--listen',
      port,
      token,
      onPeer: (transport) => new JoiningEditor(transport, token, takeover),
    });
    output.listening({ protocol: 'tcp', port: takeover.server.port, ...(isMade && { token }) });
    return takeover;
  }

  start(client: Client): void {
    this.client = client;
  }

  onReport(report: Report): void {
    if (report.event === 'waiting' || report.event === 'attached') this.state = report;
    if (report.event === 'exited') this.stop = undefined;
    this.editor?.emit(reportEvent(report));
  }

  onStopped(body: DebugProtocol.StoppedEvent['body'], peer: Peer): void {
    const event = { event: 'stopped', body };
    if (this.editor?.isConfigured) return this.editor.emit(event);
    this.stop = event;
    void inspect(body, peer).then(({ stop }) => {
      this.output.stop(stop);
      if (!this.editor)
        this.notice('editor-awaited', `It stays stopped until an editor attaches to port ${this.server.port}.`);
    });
  }

  onEvent(event: Event): void {
    if (event.event === 'capabilities') Object.assign(this.capabilities, event.body.capabilities);
    if (event.event !== 'initialized') this.editor?.emit(event);
  }

  async close(): Promise<void> {
    this.server.close();
    if (!this.editor) return;
    await within(goodbyeMilliseconds, this.editor.closed);
    await this.editor.close();
  }

  admit(editor: JoiningEditor): Event[] {
    if (this.editor) throw new ProxyError('usage', 'Another editor has taken over this target already.');
    this.editor = editor;
    this.notice('editor-joined', 'An editor has taken over.');
    return [new CapabilitiesEvent(this.capabilities), ...(this.state ? [reportEvent(this.state)] : [])];
  }

  onConfigured(editor: JoiningEditor): void {
    if (this.stop) editor.emit(this.stop);
    this.stop = undefined;
  }

  relay(request: Request, editor: JoiningEditor): void {
    const { merged, forEditor } = withOwnBreakpoints(request, this.own.breaks, this.own.cwd);
    this.client.root.connection.send(merged, (answer) => editor.answer(request, forEditor(answer)));
  }

  onLeft(): Promise<void> {
    return this.client.detach();
  }

  private notice(code: NoticeCode, message: string): void {
    this.output.report({ event: 'notice', code, message });
  }
}
