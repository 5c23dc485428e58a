import { expect, test } from 'vitest';
import { Editor } from '../../support/editor.js';
import { buildWaiter, startWaiter } from '../../support/programs.js';
import { useSandbox } from '../../support/use-sandbox.js';

test('a step that the debugger refused does not end at a later trace point', async () => {
  const sandbox = useSandbox();
  const waiter = sandbox.stage(await buildWaiter());
  const target = await startWaiter(sandbox, waiter.exe);
  const tracePoint = { ...waiter.at('echo'), logMessage: '{line}' };
  const editor = await Editor.attach(sandbox, { processId: target.pid, breakOnAttach: false }, [tracePoint]);

  // The target is running.
  expect(await editor.send('stepIn', { threadId: target.pid })).toMatchObject({ success: false });
  target.child.stdin.end('one\n');

  await editor.messages.next(({ event }) => event === 'stopped' || event === 'terminated');
  expect([editor.reports('trace').length, editor.events('stopped')]).toEqual([1, []]);
});
