// @module-tag slow
import { expect, test } from 'vitest';
import { Editor } from '../support/editor.js';
import { debuggersOf, filesLeftBy, isClaimed, processesOf, until } from '../support/leftovers.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink, buildWaiter } from '../support/programs.js';
import { standIn } from '../support/stand-in.js';
import { useSandbox } from '../support/use-sandbox.js';

async function meetStandIn(mode: string) {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const { options, received } = standIn(sandbox, mode);
  const editor = Editor.open(sandbox);
  await editor.configure({ processName: blink.exe, debuggerTimeout: mode.startsWith('hang') ? 5 : 20, ...options });
  await editor.messages.next(({ event }) => event === 'output');
  expect(await sandbox.start(blink.exe).ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
  await editor.event('terminated');
  expect(debuggersOf(sandbox)).toEqual([]);
  return { editor, tries: () => received().filter(({ command }) => command === 'configurationDone').length };
}

test.for([
  [
    'crash-at-initialize',
    /stand-in exited with status 3, saying: "Unhandled exception: out of luck"\. Check that it is/,
  ],
  ['crash-at-attach', /stand-in exited with status 3/],
  ['garbage-at-initialize', /printed something unreadable.*"Segmentation fault, or so"/],
  ['garbage-at-configurationDone', /printed something unreadable/],
  ['hang-at-initialize', /did not answer "initialize" within 5 s/],
  ['hang-at-configurationDone', /did not answer "attach" within 5 s/],
] as const)('a debugger with the fault %s is explained and ended, and the program runs on', async ([mode, message]) => {
  const { editor } = await meetStandIn(mode);
  expect(editor.reports('error')).toMatchObject([{ code: 'debugger-failed', message: expect.stringMatching(message) }]);
});

test('a debugger that is not ready is tried again', async () => {
  const { editor, tries } = await meetStandIn('ready-at-second-try');
  expect([tries(), editor.reports('attached').length, editor.reports('error')]).toEqual([2, 1, []]);
});

test('one that never is, is given up on in words', async () => {
  const { editor, tries } = await meetStandIn('never-ready');
  expect([tries(), editor.reports('error')[0].message]).toEqual([
    3,
    expect.stringContaining('its runtime had not started yet'),
  ]);
});

describeEachDebugger('when something is killed', (debuggerOption) => {
  test('a debugger killed at a stop is reported with the pid of the program that it strands', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const editor = await Editor.attach(sandbox, { processName: blink.exe, debugger: debuggerOption });
    const target = sandbox.start(blink.exe);
    await editor.stop();
    process.kill(debuggersOf(sandbox)[0].pid, 'SIGKILL');
    expect((await editor.report('error')).message).toMatch(
      new RegExp(`killed by SIGKILL.*for ever.*end process ${target.pid}`),
    );
  });

  test.for(['held', 'stopped', 'running'])(
    'a target killed while %s ends the session, and leaves nothing',
    async (state) => {
      const sandbox = useSandbox();
      const waiter = sandbox.stage(await buildWaiter());
      const editor = await Editor.attach(sandbox, { processName: waiter.exe, debugger: debuggerOption });
      // A frozen debugger keeps the target at the gate.
      await editor.event('capabilities');
      const [{ pid: debuggerPid }] = debuggersOf(sandbox);
      if (state === 'held') process.kill(debuggerPid, 'SIGSTOP');
      const target = sandbox.start(waiter.exe);
      if (state === 'held') await until('it is claimed', () => isClaimed(sandbox));
      else await editor.stop();
      if (state === 'running') await editor.resume();

      target.child.kill('SIGKILL');
      await target.ended;
      if (state === 'held') process.kill(debuggerPid, 'SIGCONT');
      await editor.event('terminated');
      if (state === 'held')
        expect(editor.reports('error')[0].message).toContain('ended before the debugger had attached');
      else
        expect([editor.reports('exited'), editor.reports('error')]).toEqual([
          [{ event: 'exited', pid: target.pid }],
          [],
        ]);
      await editor.disconnect();
      expect([...processesOf(sandbox), ...filesLeftBy(sandbox, [editor.adapter.pid])]).toEqual([]);
    },
  );
});
