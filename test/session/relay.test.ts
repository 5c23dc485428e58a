import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Editor } from '../support/editor.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink, buildWaiter, startWaiter } from '../support/programs.js';
import { standIn } from '../support/stand-in.js';
import { useSandbox } from '../support/use-sandbox.js';

describeEachDebugger('breakpoints', (debuggerOption) => {
  test('are answered at once as pending, and confirmed under the same ids and on their real lines', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const editor = await Editor.attach(sandbox, {
      processName: blink.exe,
      debugger: debuggerOption,
      breakOnAttach: false,
    });
    const lines = [blink.at('print').line, blink.at('entry').line - 1];
    const pending = await editor.setBreakpoints(
      blink.source(),
      lines.map((line) => ({ line })),
    );
    expect(pending).toMatchObject(lines.map((line) => ({ line, verified: false, reason: 'pending' })));

    sandbox.start(blink.exe);
    await editor.stop();
    const last = (id: number) =>
      editor.events('breakpoint').findLast(({ breakpoint }) => breakpoint.id === id).breakpoint;
    expect(pending.map(({ id }) => last(id))).toMatchObject([
      { verified: true, line: lines[0] },
      { verified: true, line: blink.at('entry').line },
    ]);

    const again = await editor.setBreakpoints(blink.source(), [blink.at('first'), { line: lines[1] }]);
    expect(again).toMatchObject([
      { id: 3, verified: true },
      { id: pending[1].id, verified: true, line: lines[1] },
    ]);
    expect(await editor.go()).toMatchObject(blink.at('first'));
    await editor.resume();
    await editor.event('terminated');
    expect(editor.events('stopped')).toHaveLength(2);
  });
});

test("a command's output and exit code reach the client, and the log has both sides but no secrets", async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const command = ['sh', '-c', 'echo "$WORD in $PWD"; exec ./Blink'];
  const args = {
    processName: './Blink',
    command,
    cwd: blink.folder,
    env: { WORD: 'hush' },
    token: 'hush',
    logFile: 'log',
  };
  const editor = await Editor.attach(sandbox, args);
  await editor.stop();
  await editor.resume();
  await editor.event('terminated');
  const printed = editor.events('output').flatMap(({ category, output }) => (category === 'stdout' ? output : []));
  expect(printed.join('')).toBe(`hush in ${blink.folder}\nblink 42\n`);
  expect(editor.events('exited')).toEqual([{ exitCode: 7 }]);

  const log = readFileSync(`${blink.folder}/log`, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const initialize = log.filter(({ message }) => message.command === 'initialize');
  expect(initialize.map(({ msg }) => msg)).toEqual(['from client', 'to client', 'to debugger', 'from debugger']);
  expect(JSON.stringify(log.find(({ message }) => message.command === 'attach'))).not.toContain('hush');
});

async function attachWithStandIn(mode: string, name?: string) {
  const sandbox = useSandbox();
  const target = await startWaiter(sandbox, sandbox.stage(await buildWaiter()).exe);
  const { options, received } = standIn(sandbox, mode, name);
  const editor = Editor.open(sandbox);
  const args = { processId: target.pid, breakOnAttach: false, debuggerOptions: { justMyCode: false }, ...options };
  await editor.configure(args, [{ file: '/x/A.cs', line: 3 }], { clientName: 'An Editor', vendorField: [1] });
  const sent = (command: string) => received().filter((message) => message.command === command);
  return { editor, sent, pid: target.pid };
}

describe('what the proxy does not know', () => {
  test('passes through untouched, in both directions, failures included', async () => {
    const { editor } = await attachWithStandIn('plain');
    await editor.report('attached');
    const payload = { é: [null, { deep: true }] };
    expect(await editor.request('vendor/echo', payload)).toEqual(payload);
    expect(await editor.event('vendor/heard')).toEqual(payload);
    expect(await editor.send('vendor/fail')).toMatchObject({
      success: false,
      message: 'no',
      body: { error: { id: 9, format: '{a}' } },
    });
  });

  test("is cancelled under the debugger's own number, and still answered if the session ends", async () => {
    const { editor, sent } = await attachWithStandIn('plain');
    await editor.report('attached');
    for (let turn = 0; turn < 9; turn++) await editor.request('configurationDone');
    const requestId = editor.write({ type: 'request', command: 'vendor/slow' });
    await editor.request('cancel', { requestId });
    expect(sent('cancel')[0].arguments).toEqual({ requestId: sent('vendor/slow')[0].seq });
    await editor.disconnect();
    expect(editor.messages.all.filter(({ request_seq }) => request_seq === requestId)).toMatchObject([
      { success: false },
    ]);
  });

  test('never includes a way to kill the program', async () => {
    const { editor, sent } = await attachWithStandIn('plain');
    await editor.report('attached');
    expect((await editor.event('capabilities')).capabilities).toMatchObject({
      supportsSetVariable: true,
      supportsTerminateRequest: false,
    });
    expect((await editor.send('restart')).success).toBe(false);
    await editor.request('terminate');
    expect([...sent('terminate'), ...sent('restart')]).toEqual([]);
    expect(sent('disconnect')).toMatchObject([{ arguments: { terminateDebuggee: false } }]);
  });
});

describe('a stand-in for vsdbg', () => {
  async function answerHandshake(editor: Editor, rest: object) {
    const request = await editor.messages.next(({ type }) => type === 'request');
    expect(request).toMatchObject({ command: 'handshake', arguments: { value: 'challenge' } });
    editor.write({ type: 'response', request_seq: request.seq, command: 'handshake', ...rest });
  }

  test("gets the client's identity and signature, and shows its banner, during start-up", async () => {
    const { editor, sent, pid } = await attachWithStandIn('vsdbg', 'vsdbg');
    await editor.event('output', ({ output }) => output === 'A licence banner\n');
    await answerHandshake(editor, { success: true, body: { signature: 'signed by the client' } });
    expect(await editor.report('attached')).toMatchObject({ debugger: 'vsdbg' });
    expect(sent('initialize')[0].arguments).toEqual({
      clientID: 'test',
      adapterID: 'attach-proxy',
      clientName: 'An Editor',
      vendorField: [1],
    });
    expect(sent('handshake')).toMatchObject([{ body: { signature: 'signed by the client' } }]);
    expect(sent('attach')[0].arguments).toMatchObject({ type: 'coreclr', processId: pid, justMyCode: false });
    expect(sent('setBreakpoints')).toMatchObject([{ arguments: { breakpoints: [{ line: 3 }] } }]);
  });

  test('fails clearly for a client that cannot sign', async () => {
    const { editor } = await attachWithStandIn('vsdbg', 'vsdbg');
    await answerHandshake(editor, { success: false });
    expect((await editor.report('error')).message).toMatch(/licensed for Microsoft's own editors only.*netcoredbg/);
  });
});
