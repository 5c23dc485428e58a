// This stands in for a Helix that is newer than its last release. It sends the same requests at the same moments, and
// keeps the same state, as commit 079a789e8 does in helix-dap/src/client.rs and the two files that are named dap.rs.
import assert from 'node:assert/strict';
import { Editor } from '../../support/editor.js';
import type { Sandbox } from '../../support/sandbox.js';

type Place = { file: string; line: number };

export class Helix {
  readonly editor: Editor;
  /** Where the cursor has last jumped to. */
  cursor: Place | undefined;
  private capabilities: any;
  private threadId: number | undefined;
  private readonly stacks = new Map<number, any[]>();
  private breakpoints: Place[] = [];

  constructor(private readonly sandbox: Sandbox) {
    this.editor = Editor.open(sandbox);
  }

  /** `:debug-start`, with the `args` of a template. */
  async start(args: object, breakpoints: Place[] = []) {
    this.breakpoints = breakpoints;
    this.capabilities = await this.editor.request('initialize', {
      clientID: 'hx',
      clientName: 'helix',
      adapterID: 'attach-proxy',
      locale: 'en-us',
      linesStartAt1: true,
      columnsStartAt1: true,
      pathFormat: 'path',
      supportsVariableType: true,
      supportsVariablePaging: false,
      supportsRunInTerminalRequest: true,
      supportsMemoryReferences: false,
      supportsProgressReporting: true,
      supportsInvalidatedEvent: false,
    });
    await Promise.all([
      this.editor.request('attach', { ...args, cwd: this.sandbox.folder }),
      this.until('initialized'),
    ]);
  }

  /** Handles the events in their order, up to and including the next one of this name or report. */
  async until(name: string) {
    while (true) {
      const { event, body } = await this.editor.messages.next(({ type }) => type === 'event', name);
      await this.handle(event, body);
      if (event === name || body?.data?.attachProxy?.event === name) return;
    }
  }

  /** Resumes, and gives the place that the next stop shows. */
  async go(command: 'continue' | 'next' | 'stepIn' | 'stepOut') {
    assert.notEqual(this.threadId, undefined, 'Currently active thread is not stopped.');
    const body = await this.editor.request(command, { threadId: this.threadId });
    // Helix reads each answer into a type of its own, and stops here if the answer does not fit.
    assert.equal(body !== undefined, command === 'continue', `The answer to ${command} does not fit.`);
    this.threadId = undefined;
    await this.until('stopped');
    return this.cursor;
  }

  async variables() {
    const { scopes } = await this.editor.request('scopes', { frameId: this.topFrame.id });
    const { variables } = await this.editor.request('variables', { variablesReference: scopes[0].variablesReference });
    return Object.fromEntries(variables.map(({ name, value }: any) => [name, value]));
  }

  async evaluate(expression: string) {
    return (await this.editor.request('evaluate', { expression, frameId: this.topFrame.id })).result;
  }

  async enableExceptions() {
    const filters = this.capabilities.exceptionBreakpointFilters.map(({ filter }: any) => filter);
    assert.ok(await this.editor.request('setExceptionBreakpoints', { filters }), 'The answer has no body.');
  }

  /** Without the capability, Helix only forgets the session. */
  async terminate() {
    if (!this.capabilities.supportsTerminateRequest) return;
    assert.equal(await this.editor.request('terminate', { restart: false }), undefined);
    await this.until('terminated');
  }

  /** Helix kills an adapter that it has no more use for. */
  quit() {
    this.editor.adapter.child.kill('SIGKILL');
  }

  private get topFrame() {
    return this.stacks.get(this.threadId!)![0];
  }

  private async handle(event: string, body: any) {
    if (event === 'initialized') await this.configure();
    if (event === 'thread') this.threadId = body.threadId;
    if (event === 'continued' && body.threadId === this.threadId) this.threadId = undefined;
    if (event === 'stopped') await this.onStopped(body);
    if (event === 'terminated') {
      await this.editor.request('disconnect', { restart: false });
      this.quit();
    }
  }

  private async configure() {
    for (const { file, line } of this.breakpoints) {
      const args = { source: { path: file }, breakpoints: [{ line }], sourceModified: false };
      // Helix moves its breakpoint to the line of the answer, or to the top of the file if there is none.
      assert.equal((await this.editor.request('setBreakpoints', args)).breakpoints[0].line, line);
    }
    await this.editor.request('configurationDone', {});
  }

  private async onStopped({ threadId, allThreadsStopped }: any) {
    if (threadId === undefined && !allThreadsStopped) return;
    const threads = allThreadsStopped ? (await this.editor.request('threads', {})).threads : [{ id: threadId }];
    for (const { id } of threads) await this.fetchStack(id);
    if (this.threadId !== undefined) return;
    this.threadId = threadId;
    await this.fetchStack(threadId);
    this.cursor = { file: this.topFrame.source.path, line: this.topFrame.line };
  }

  private async fetchStack(threadId: number) {
    const { success, body } = await this.editor.send('stackTrace', { threadId });
    if (!success) return;
    const isCount = (value: number) => Number.isInteger(value) && value >= 0;
    assert.ok(body.stackFrames.every(({ id, line, column }: any) => [id, line, column].every(isCount)));
    this.stacks.set(threadId, body.stackFrames);
  }
}
