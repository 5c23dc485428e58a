import type { SpawnOptions } from 'node:child_process';
import { encodeFrame, FrameDecoder } from '../../protocol/framing.js';
import { isReport, startCli } from './cli.js';
import { Inbox } from './inbox.js';
import type { Running, Sandbox } from './sandbox.js';

type Place = { file: string; line: number; condition?: string; hitCondition?: string; logMessage?: string };

/**
 * After a failure the adapter runs until its client disconnects, so only this event shows that nothing more will come.
 */
export const isTerminated = ({ event }: any) => event === 'terminated';

/** A DAP client that records all that a real adapter process sends it. */
export class Editor {
  readonly messages = new Inbox<any>();
  /** The thread of the last stop. */
  threadId = 0;
  private seq = 0;

  /** The process must have been started with `raw`. */
  constructor(readonly adapter: Running) {
    const decoder = new FrameDecoder();
    adapter.child.stdout.on('data', (chunk) => {
      for (const message of decoder.push(chunk)) this.messages.push(message);
    });
    void adapter.ended.then(({ stderr }) => this.messages.end(() => stderr));
  }

  /** Starts attach-proxy, and says nothing to it yet. */
  static open(sandbox: Sandbox, options: SpawnOptions = {}) {
    return new Editor(startCli(sandbox, [], { ...options, raw: true }));
  }

  /**
   * Starts attach-proxy and sends the start-up requests as an editor would. Resolves once it is waiting or attached.
   */
  static async attach(sandbox: Sandbox, args: object, breakpoints: Place[] = [], options: SpawnOptions = {}) {
    const editor = Editor.open(sandbox, options);
    await editor.configure(args, breakpoints);
    await editor.report('processId' in args ? 'attached' : 'waiting', isTerminated);
    return editor;
  }

  async configure(args: object, breakpoints: Place[] = [], initialize: object = {}) {
    await this.request('initialize', { clientID: 'test', adapterID: 'attach-proxy', ...initialize });
    const attached = this.request('attach', args);
    await Promise.all([attached, this.event('initialized')]);
    for (const file of new Set(breakpoints.map(({ file }) => file))) {
      await this.setBreakpoints(
        file,
        breakpoints.filter((breakpoint) => breakpoint.file === file),
      );
    }
    await this.request('configurationDone');
  }

  write(message: object) {
    this.adapter.child.stdin.write(encodeFrame({ seq: this.seq++, ...message } as any));
    return this.seq - 1;
  }

  /** Resolves with the whole response, whether or not the request succeeded. */
  send(command: string, args?: unknown): Promise<any> {
    const seq = this.write({ type: 'request', command, arguments: args });
    return this.messages.next(
      (message) => message.type === 'response' && message.request_seq === seq,
      `an answer to ${command}`,
    );
  }

  /** Resolves with the response's body, and throws if the request failed. */
  async request(command: string, args?: unknown): Promise<any> {
    const { success, message, body } = await this.send(command, args);
    if (!success) throw new Error(`${command} failed: ${message}`);
    return body;
  }

  /** Resolves with the body of the next event that has this name and satisfies `fits`. */
  async event(name: string, fits: (body: any) => unknown = () => true): Promise<any> {
    return (await this.messages.next(({ event, body }) => event === name && fits(body), `a "${name}" event`)).body;
  }

  events(name: string): any[] {
    return this.messages.all.filter(({ event }) => event === name).map(({ body }) => body);
  }

  async report(name: string, isLast?: (message: any) => boolean): Promise<any> {
    const fits = ({ body }: any) => isReport(body?.data?.attachProxy, name);
    return (await this.messages.next(fits, `a "${name}" report`, isLast)).body.data.attachProxy;
  }

  reports(name: string): any[] {
    return this.events('output').flatMap(({ data }) => (isReport(data?.attachProxy, name) ? [data.attachProxy] : []));
  }

  /** The arguments of the next request to start a child session. */
  async childRequest(): Promise<any> {
    return (await this.messages.next(({ command }) => command === 'startDebugging')).arguments;
  }

  async setBreakpoints(path: string, places: Partial<Place>[]): Promise<any[]> {
    const breakpoints = places.map(({ file, ...breakpoint }) => breakpoint);
    return (await this.request('setBreakpoints', { source: { path }, breakpoints })).breakpoints;
  }

  /** The next stop, with its top frame. */
  async stop() {
    const { body } = await this.messages.next(({ event }) => event === 'stopped', 'a stop', isTerminated);
    this.threadId = body.threadId;
    const frames: any[] = (await this.send('stackTrace', { threadId: body.threadId })).body?.stackFrames ?? [];
    return { ...body, frames, name: frames[0]?.name, file: frames[0]?.source?.path, line: frames[0]?.line };
  }

  resume(command: 'continue' | 'next' | 'stepIn' | 'stepOut' = 'continue') {
    return this.request(command, { threadId: this.threadId });
  }

  /** Resumes the target, and resolves with the next stop. */
  async go(command: Parameters<Editor['resume']>[0] = 'continue') {
    await this.resume(command);
    return this.stop();
  }

  async evaluate(expression: string): Promise<string> {
    const { stackFrames } = await this.request('stackTrace', { threadId: this.threadId });
    return (await this.request('evaluate', { expression, frameId: stackFrames[0].id, context: 'watch' })).result;
  }

  async disconnect() {
    await this.request('disconnect');
    return this.adapter.ended;
  }
}
