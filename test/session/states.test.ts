import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Session } from '../../adapter/session/session.js';
import { transportPair } from '../../protocol/transport.js';
import { Editor } from '../support/editor.js';
import { Inbox } from '../support/inbox.js';
import { filesLeftBy, processesOf } from '../support/leftovers.js';
import { buildWaiter, startWaiter } from '../support/programs.js';
import { seeded } from '../support/properties.js';
import { useSandbox } from '../support/use-sandbox.js';

afterEach(() => vi.unstubAllEnvs());

test('while it waits it says for what, answers at once, and leaves nothing behind on disconnect', async () => {
  const sandbox = useSandbox();
  const editor = Editor.open(sandbox);
  await editor.configure({ processName: sandbox.token }, [], { supportsProgressReporting: true });
  expect(editor.messages.all[0]).toMatchObject({ command: 'initialize', body: { supportsLogPoints: true } });
  expect((await editor.event('output')).output).toBe(
    `Waiting for ${sandbox.token}… May miss the first lines: its folder is not known. Give its path, or start it with "-- COMMAND".\n`,
  );
  expect(await editor.request('threads')).toEqual({ threads: [] });
  expect(await editor.send('stackTrace', { threadId: 1 })).toMatchObject({
    success: false,
    message: expect.stringContaining('none is attached'),
  });

  expect(await editor.disconnect()).toMatchObject({ exitCode: 0, stderr: '' });
  expect(editor.events('progressEnd')).toHaveLength(1);
  expect([...processesOf(sandbox), ...filesLeftBy(sandbox, [editor.adapter.pid])]).toEqual([]);
});

test('cancelling the progress ends the wait', async () => {
  const sandbox = useSandbox();
  const editor = Editor.open(sandbox);
  await editor.configure({ processName: sandbox.token }, [], { supportsProgressReporting: true });
  const { progressId, cancellable } = await editor.event('progressStart');
  expect(cancellable).toBe(true);
  await editor.request('cancel', { progressId });
  expect(editor.events('terminated')).toHaveLength(1);
});

test.for([
  ['attach', { pid: 12 }, /Did you mean "processId"/],
  ['attach', { processName: 'A', debugger: '/no/such/debugger' }, /"\/no\/such\/debugger" was not found/],
  ['attach', { processName: 'A', all: true }, /does not support the startDebugging request\. Use "reattach"/],
  ['launch', {}, /Set "request" to "attach"/],
] as const)('%s with %j fails, in both fields that clients show', async ([command, args, message]) => {
  const editor = Editor.open(useSandbox());
  await editor.request('initialize');
  const response = await editor.send(command, args);
  expect(response).toMatchObject({ success: false, message: expect.stringMatching(message) });
  expect(response.body.error).toMatchObject({ format: response.message, showUser: true });
});

test('a corrupt frame ends the proxy, with one line that says why', async () => {
  const editor = Editor.open(useSandbox());
  editor.adapter.child.stdin.write('Content-Length: 99999999999\r\n\r\n');
  const { exitCode, stderr } = await editor.adapter.ended;
  expect([exitCode, stderr]).toEqual([
    125,
    'This is not the Debug Adapter Protocol: a frame is longer than 33554432 bytes.',
  ]);
});

test('requests in any order, with any arguments, each get exactly one answer', { tags: ['slow'] }, async () => {
  const sandbox = useSandbox();
  vi.stubEnv('ATTACH_PROXY_HOME', sandbox.home);
  const waiter = sandbox.stage(await buildWaiter());
  const target = await startWaiter(sandbox, waiter.exe);
  const commands = [
    'initialize',
    'configurationDone',
    'setBreakpoints',
    'setFunctionBreakpoints',
    'setExceptionBreakpoints',
  ];
  commands.push('threads', 'continue', 'next', 'pause', 'stackTrace', 'cancel', 'attachProxy/breakInFile', 'toString');
  const sensible = {
    source: { path: waiter.source() },
    breakpoints: [{ line: 5, name: 'A', logMessage: 'x' }],
    threadId: target.pid,
  };
  const attach = { command: 'attach', arguments: { processId: target.pid, debugger: 'builtin' } };
  const request = fc.oneof(
    {
      weight: 12,
      arbitrary: fc.record({
        command: fc.constantFrom(...commands),
        arguments: fc.option(fc.oneof(fc.constant(sensible), fc.jsonValue()), { nil: undefined }),
      }),
    },
    fc.constant(attach),
    fc.record({ command: fc.constantFrom('disconnect', 'terminate', 'attachProxy/detach') }),
  );

  async function converse(requests: object[], attachesFirst: boolean) {
    const [ours, theirs] = transportPair();
    const session = new Session(theirs);
    const inbox = new Inbox<any>();
    ours.listen(
      (message) => inbox.push(message),
      () => inbox.end(),
    );
    let seq = 0;
    const send = (each: object) => ours.send({ ...each, type: 'request', seq: seq++ } as any);
    if (attachesFirst) {
      [{ command: 'initialize' }, attach, { command: 'configurationDone' }].forEach(send);
      const outcome = await inbox.next(({ event, body }) => event === 'stopped' || body?.category === 'stderr');
      expect(outcome).toMatchObject({ event: 'stopped' });
    }
    [...requests, { command: 'disconnect' }].forEach(send);
    await session.closed;
    await inbox.next(({ request_seq }) => request_seq === seq - 1);
    await new Promise(setImmediate);
    const answered = inbox.all.flatMap(({ request_seq }) => request_seq ?? []).sort((a, b) => a - b);
    expect(answered).toEqual([...Array(seq).keys()]);
    expect(JSON.stringify(inbox.all)).not.toContain('failed unexpectedly');
  }
  const requests = fc.array(request, { maxLength: 15, size: 'max' });
  await fc.assert(fc.asyncProperty(requests, fc.constant(false), converse), seeded(100));
  await fc.assert(fc.asyncProperty(requests, fc.constant(true), converse), { ...seeded(12), endOnFailure: true });

  target.child.stdin.end();
  expect(await target.ended).toMatchObject({ exitCode: 7 });
});
