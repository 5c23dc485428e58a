// @module-tag slow
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import type { Editor } from '../support/editor.js';
import { useSandbox } from '../support/use-sandbox.js';
import { attach, debugBuild, openDebugger, playDirectly, ranToItsEnd, startAtGate } from './rig.js';

const endings: Record<string, (editor: Editor) => unknown> = {
  disconnect: (editor) => editor.request('disconnect', { terminateDebuggee: true }),
  terminate: (editor) => editor.request('terminate'),
  'end of input': ({ adapter }) => adapter.child.stdin.end(),
  'a closed output': ({ adapter }) => adapter.child.stdout.destroy(),
  'a corrupt frame': ({ adapter }) => adapter.child.stdin.write('Content-Length: 2\r\n\r\n{{'),
  'an oversized frame': ({ adapter }) => adapter.child.stdin.write('Content-Length: 999999999\r\n\r\n'),
  SIGINT: ({ adapter }) => adapter.child.kill('SIGINT'),
  SIGTERM: ({ adapter }) => adapter.child.kill('SIGTERM'),
  SIGHUP: ({ adapter }) => adapter.child.kill('SIGHUP'),
};

describe('the target runs to its end', () => {
  test.each(Object.keys(endings))('after %s while it is stopped', async (ending) => {
    const { editor, target } = await playDirectly('steps', { breakpoints: ['first', 'last'] });
    await editor.stop();
    await endings[ending]!(editor);
    expect(await editor.adapter.ended).toMatchObject({ exitCode: ending.endsWith('frame') ? 1 : 0, stderr: '' });
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  // The delays spread the moment of leaving over each phase; no outcome depends on them.
  const phases = ['the gate', 'start-up', 'an attach to a running program', 'a step'];
  const moments = phases.flatMap((phase) => [0, 3, 12, 30].map((delay) => [delay, phase] as const));
  test.each(moments)('when the client vanishes %i ms into %s', async (delay, phase) => {
    const sandbox = useSandbox();
    const editor = await openDebugger(sandbox, { breakpoints: ['busy'] });
    const target = await startAtGate(sandbox, await debugBuild(), 'busy');
    if (phase === 'an attach to a running program') {
      target.release();
      await target.lines.next((line) => line === 'ready');
    }
    const attached = attach(editor, target.pid).catch(() => {});
    if (phase === 'start-up' || phase === 'a step') await attached.then(target.release);
    if (phase === 'a step') {
      await editor.stop();
      await editor.go('next');
      await editor.resume('next');
    }

    await setTimeout(delay);
    editor.adapter.child.stdin.destroy();
    editor.adapter.child.stdout.destroy();
    target.release();
    expect(await editor.adapter.ended).toMatchObject({ exitCode: 0 });
    target.child.stdin.end();
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('when it is suspended during the disconnect, which is answered all the same', async () => {
    const { editor, target } = await playDirectly('steps', { breakpoints: ['first'] });
    await editor.stop();
    target.child.kill('SIGSTOP');
    await editor.request('disconnect');
    target.child.kill('SIGCONT');
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });
});

test('a target that is killed while stopped ends the session, with no exit code claimed', async () => {
  const { editor, target } = await playDirectly('steps', { breakpoints: ['first'] });
  const { threadId } = await editor.stop();
  target.child.kill('SIGKILL');
  await editor.event('terminated');
  expect(editor.events('exited')).toEqual([]);
  await expect(editor.request('stackTrace', { threadId })).rejects.toThrow('The target has ended.');
  expect(await editor.disconnect()).toMatchObject({ exitCode: 0 });
});

test('an attach that fails says why, and another can follow it', async () => {
  const sandbox = useSandbox();
  const { exe } = await debugBuild();
  const closed = sandbox.start(exe, ['idle'], { env: { DOTNET_EnableDiagnostics: '0' } });
  const [open, shell, gone] = [sandbox.start(exe, ['idle']), sandbox.start('sh'), sandbox.start('true')];
  await Promise.all([gone.ended, ...[closed, open].map(({ lines }) => lines.next((line) => line === 'ready'))]);
  const [first, second] = await Promise.all([openDebugger(sandbox), openDebugger(sandbox)]);

  expect((await attach(first, gone.pid)).message).toMatch(/^There is no process \d+.*\(0x80070057\)/);
  expect((await attach(first, shell.pid)).message).toMatch(/has no .NET runtime loaded.*\(0x80070057\)/);
  expect((await attach(first, closed.pid)).message).toContain('DOTNET_EnableDiagnostics=0');
  expect(await attach(first, open.pid)).toMatchObject({ success: true });
  expect((await attach(second, open.pid)).message).toContain('already has a debugger');

  await first.disconnect();
  expect(await attach(second, open.pid)).toMatchObject({ success: true });
  await second.disconnect();
  open.child.stdin.end();
  expect(await open.ended).toMatchObject(ranToItsEnd);
});

test('one debugger after another can attach, stop the target and leave', async () => {
  const sandbox = useSandbox();
  const target = sandbox.start((await debugBuild()).exe, ['busy']);
  const editors = await Promise.all([1, 2, 3].map(() => openDebugger(sandbox, { breakpoints: ['busy'] })));
  await target.lines.next((line) => line === 'ready');
  for (const editor of editors) {
    expect(await attach(editor, target.pid)).toMatchObject({ success: true });
    expect(await editor.stop()).toMatchObject({ reason: 'breakpoint' });
    await editor.resume('next');
    await editor.disconnect();
  }
  target.child.stdin.end();
  expect(await target.ended).toMatchObject(ranToItsEnd);
});

test('a request that is wrong, unknown or untimely gets an error, and the session goes on', async () => {
  const editor = await openDebugger(useSandbox());
  const error = async (command: string, args?: unknown) => (await editor.send(command, args)).message;
  expect(await error('attach', { processId: 'me' })).toBe(`Expected 'processId' to be an integer, but got "me".`);
  expect(await error('setBreakpoints', { source: 3 })).toBe("Expected 'path' to be a string, but got nothing.");
  expect(await error('setExceptionBreakpoints', { filters: [{}] })).toContain("Expected 'filters' to be a string");
  expect(await error('launch')).toBe("The built-in debugger does not support 'launch'.");
  expect(await error('next', { threadId: 1 })).toBe('The target is not stopped. Pause it first.');
  expect(await editor.request('threads')).toEqual({ threads: [] });
});
