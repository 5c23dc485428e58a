import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { useSandbox } from '../support/use-sandbox.js';
import {
  at,
  attach,
  debugBuild,
  expectSteps,
  locals,
  openDebugger,
  playDirectly,
  ranToItsEnd,
  releaseBuild,
  startAtGate,
} from './rig.js';

describe('a step', () => {
  test('that lands on a breakpoint is one stop, which is the breakpoint’s only if its condition holds', async () => {
    const breakpoints = ['first', 'second', { ...at('framework'), condition: 'false' }];
    const { editor } = await playDirectly('steps', { breakpoints });
    await editor.stop();
    expect(await editor.go('next')).toMatchObject({ ...at('second'), reason: 'breakpoint' });
    expect(await editor.go('next')).toMatchObject({ ...at('framework'), reason: 'step' });
    expect(await editor.go('next')).toMatchObject({ ...at('passed-over'), reason: 'step' });
  });

  test('is given up for a breakpoint on the way', async () => {
    const { editor } = await playDirectly('steps', { breakpoints: ['second', 'twice-body'] });
    await editor.stop();
    await editor.go();
    expect(await editor.go('next')).toMatchObject({ ...at('twice-body'), reason: 'breakpoint' });
    await editor.resume();
    await editor.event('terminated');
    expect(editor.events('stopped')).toHaveLength(3);
  });

  test('goes through a DebuggerStepThrough method to what it calls', async () => {
    const { editor } = await playDirectly('steps', { breakpoints: ['passed-over'] });
    await editor.stop();
    await expectSteps(editor, [
      ['stepIn', 'visit'],
      ['stepOut', 'passed-over'],
    ]);
  });

  test('over a throw ends at its catch', async () => {
    const { editor } = await playDirectly('throws', { breakpoints: ['caught'] });
    await editor.stop();
    await expectSteps(editor, [['next', 'catch']]);
  });

  test('off the end of an async method goes to the one that awaits it', async () => {
    const { editor } = await playDirectly('awaits', { breakpoints: ['slow-end'] });
    await editor.stop();
    await expectSteps(editor, [['next', 'call']]);
  });

  test.each([
    ['Debug', debugBuild],
    ['Release', releaseBuild],
  ])('over an await stays with its own call of ten, in a %s build', async (_, build) => {
    const { editor } = await playDirectly('crowd', { build, breakpoints: [{ ...at('worker'), condition: 'id == 4' }] });
    await editor.stop();
    await expectSteps(editor, [['next', 'worker-woken']]);
    expect(await editor.evaluate('id')).toBe('4');
  });
});

describe('a pause', () => {
  test.each([
    ['with symbols', { ...at('main'), name: 'Debuggee.Program.Main()' }],
    ['without', { line: 0, name: 'Debuggee.Program.Main()' }],
  ])('at the gate stops as the entry method begins, %s', async (symbols, expected) => {
    const sandbox = useSandbox();
    const app = sandbox.stage(await debugBuild());
    if (symbols === 'without') rmSync(`${app.exe}.pdb`);
    const [editor, target] = await Promise.all([openDebugger(sandbox), startAtGate(sandbox, app, 'steps')]);
    await attach(editor, target.pid);
    await editor.request('pause', { threadId: 0 });
    target.release();
    expect(await editor.stop()).toMatchObject({ reason: 'pause', ...expected });
    await editor.resume();
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('of a running program shows the main thread, and a step from there ends in the user’s code', async () => {
    const sandbox = useSandbox();
    const target = sandbox.start((await debugBuild()).exe, ['idle']);
    const [editor] = await Promise.all([openDebugger(sandbox), target.lines.next((line) => line === 'ready')]);
    await attach(editor, target.pid);
    const { threads } = await editor.request('threads');
    expect(threads.map(({ name }: any) => name)).toEqual(expect.arrayContaining(['Main Thread', 'Sleeper']));

    await editor.request('pause', { threadId: 0 });
    const stop = await editor.stop();
    expect(stop).toMatchObject({ reason: 'pause', threadId: target.pid });
    expect(stop.frames.find(({ source }: any) => source)).toMatchObject({ line: at('idle').line });
    target.child.stdin.end();
    await expectSteps(editor, [
      ['next', 'idle'],
      ['next', 'after-idle'],
    ]);
  });
});

describe('an exception', () => {
  const firstOwnLine = ({ frames }: any) => frames.find(({ source }: any) => source).line;

  test.each([
    ['all', ['caught', 'from-framework', 'escapes']],
    ['user-unhandled', ['escapes']],
  ])('stops once under the filter "%s" where it applies', async (filter, markers) => {
    const { editor, target } = await playDirectly('throws', { filters: [filter] });
    for (const marker of markers) {
      expect(firstOwnLine(await editor.stop())).toBe(at(marker).line);
      await editor.resume();
    }
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('that ends an async Main stops with no filter, and shows where it was thrown', async () => {
    const { editor, target } = await playDirectly('crash');
    const stop = await editor.stop();
    expect(stop).toMatchObject({ reason: 'exception', text: 'System.AggregateException: fatal', ...at('crash') });
    expect(Object.keys(await locals(editor, stop))).toEqual(['$exception']);
    expect(await editor.request('exceptionInfo', { threadId: stop.threadId })).toMatchObject({
      breakMode: 'unhandled',
      details: {
        stackTrace: expect.stringContaining(`at Debuggee.Throws.Crash() in ${stop.file}:line ${stop.line}`),
        innerException: [{ message: 'one' }, { message: 'two' }],
      },
    });
    await editor.resume();
    expect(await target.ended).toMatchObject({ signal: 'SIGABRT', stderr: expect.stringContaining('fatal') });
  });
});
