// netcoredbg's detach fails too seldom to show in a test, so these tests check what the debugger is sent.
import { expect, test } from 'vitest';
import { Editor } from '../support/editor.js';
import { processesOf, until } from '../support/leftovers.js';
import { buildWaiter, startWaiter } from '../support/programs.js';
import { standIn } from '../support/stand-in.js';
import { useSandbox } from '../support/use-sandbox.js';

async function attachStandIn(name: string, logMessage?: string) {
  const sandbox = useSandbox();
  const waiter = sandbox.stage(await buildWaiter());
  const target = await startWaiter(sandbox, waiter.exe);
  const { options, received } = standIn(sandbox, 'slow-target', name);
  const breakpoints = logMessage ? [{ file: waiter.source(), line: 1, logMessage }] : [];
  const args = { ...options, processId: target.pid, breakOnAttach: 'never' };
  const editor = await Editor.attach(sandbox, args, breakpoints);

  /** What the debugger was sent after this request, once it has ended. The program must have outlived it. */
  const sentAfter = async (last: string) => {
    await until('only the program is left', () => processesOf(sandbox).length === 1);
    target.child.stdin.end();
    expect((await target.ended).exitCode).toBe(7);
    const sent = received().map(({ command, arguments: args }) => [command, args]);
    return sent.slice(sent.findLastIndex(([command]) => command === last) + 1);
  };
  return { editor, received, sentAfter, pause: ['pause', { threadId: target.pid }] };
}

const stopAtExceptions = ['setExceptionBreakpoints', { filters: ['all'] }];
const threads = ['threads', {}];
const disconnect = ['disconnect', { terminateDebuggee: false }];

test("netcoredbg's target is stopped before the detach, as soon as it has a thread", async () => {
  const { editor, sentAfter, pause } = await attachStandIn('netcoredbg');
  await editor.disconnect();
  const tries = [stopAtExceptions, threads, stopAtExceptions, threads];
  expect(await sentAfter('configurationDone')).toEqual([...tries, pause, disconnect]);
});

test('a trace point that is being printed does not resume it', async () => {
  const { editor, received, sentAfter, pause } = await attachStandIn('netcoredbg', '{line}');
  const body = { reason: 'breakpoint', threadId: 1, hitBreakpointIds: [1] };
  await editor.request('vendor/emit', { event: 'stopped', body });
  await until('the hole is being filled', () => received().at(-1).command === 'evaluate');
  await editor.disconnect();
  expect(editor.reports('trace')).toMatchObject([{ message: '1' }]);
  expect(await sentAfter('threads')).toEqual([pause, disconnect]);
});

test('the watchdog stops it when the proxy is killed', async () => {
  const { editor, sentAfter, pause } = await attachStandIn('netcoredbg');
  process.kill(-editor.adapter.pid, 'SIGKILL');
  expect(await sentAfter('configurationDone')).toEqual([stopAtExceptions, pause, pause, pause]);
});

test("another debugger's target is not stopped", async () => {
  const { editor, sentAfter } = await attachStandIn('stand-in');
  await editor.disconnect();
  expect(await sentAfter('configurationDone')).toEqual([disconnect]);
});
