// Whatever becomes of code that the built-in debugger runs in the target, the program still finishes.
import { expect, test } from 'vitest';
import { at, describeEachRuntime, play, ranToItsEnd, type Setup } from '../debugger/rig.js';
import type { Editor } from '../support/editor.js';
import { processesOf, until } from '../support/leftovers.js';
import { useSandbox } from '../support/use-sandbox.js';

async function stopAmongHazards(setup: Setup, runCodeTimeout: number) {
  const sandbox = useSandbox();
  const breakpoints = ['hazards', 'marked', 'after-hazards'];
  const options = { debuggerOptions: { runCodeTimeout } };
  const played = await play(
    'hazards',
    { ...setup, debugger: 'builtin', breakpoints, filters: ['all'], options },
    sandbox,
  );
  await played.editor.stop();
  return { ...played, sandbox };
}

describeEachRuntime('a call', (setup) => {
  test('that never returns is aborted, and the session goes on', { tags: ['slow'] }, async () => {
    const { editor, target } = await stopAmongHazards(setup, 1000);
    const threads = await editor.request('threads');
    await expect(editor.evaluate('hazards.Endless')).rejects.toThrow('The property Endless calls itself.');
    // The second loop shows that aborting the first has left the thread as it was.
    for (const call of ['Sleep()', 'Deadlock()', 'Spin()', 'SpinInFinally()']) {
      await expect(editor.evaluate(call), call).rejects.toThrow('did not return within 1 s, and was aborted');
    }

    // It has a breakpoint, a throw and a Debugger.Break in it.
    expect(await editor.evaluate('Marked()')).toBe('1');
    expect(await editor.request('threads')).toEqual(threads);
    expect(await editor.go()).toMatchObject(at('after-hazards'));
    expect(editor.events('stopped')).toHaveLength(2);
    await editor.resume();
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });
});

test('a call that cannot be aborted is left to end, and its thread then carries on', { tags: ['slow'] }, async () => {
  const { editor, target } = await stopAmongHazards({}, 1000);
  await expect(editor.evaluate('Read()')).rejects.toThrow('cannot be aborted');
  await expect(editor.evaluate('Debuggee.Hazards.Marked()')).rejects.toThrow(
    'this thread is still inside an earlier call',
  );
  await expect(editor.resume('next')).rejects.toThrow('cannot step');
  target.child.stdin.end();
  expect(await editor.go()).toMatchObject(at('after-hazards'));
  expect(await editor.evaluate('Marked()')).toBe('1');
  await editor.resume();
  expect(await target.ended).toMatchObject(ranToItsEnd);
});

const endings = {
  disconnect: (editor: Editor) => editor.request('disconnect'),
  'a killed proxy': ({ adapter }: Editor) => process.kill(-adapter.pid, 'SIGKILL'),
};

test.each([
  ['disconnect', 'Sleep()'],
  ['disconnect', 'Spin()'],
  ['a killed proxy', 'Deadlock()'],
  ['a killed proxy', 'Read()'],
] as const)('after %s in the middle of %s, the program finishes', async (ending, call) => {
  const { editor, target, sandbox } = await stopAmongHazards({}, 1_000_000);
  editor.evaluate(call).catch(() => {});
  await target.lines.next((line) => line === 'inside');
  await endings[ending](editor);
  await editor.adapter.ended;
  target.child.stdin.end();
  expect(await target.ended).toMatchObject(ranToItsEnd);
  await until('the debugger has ended', () => processesOf(sandbox).length === 0);
});

test('a detach during a call that cannot be aborted waits for that call', { tags: ['slow'] }, async () => {
  const { editor, target, sandbox } = await stopAmongHazards({}, 1000);
  await expect(editor.evaluate('Read()')).rejects.toThrow('cannot be aborted');
  await editor.disconnect();
  target.child.stdin.end();
  expect(await target.ended).toMatchObject(ranToItsEnd);
  await until('the debugger has ended', () => processesOf(sandbox).length === 0);
});
