import { copyFileSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Editor } from '../support/editor.js';
import { useSandbox } from '../support/use-sandbox.js';
import { at, attach, debugBuild, locals, openDebugger, playDirectly, ranToItsEnd, releaseBuild, shown } from './rig.js';

const lastChange = (editor: Editor) => editor.events('breakpoint').at(-1).breakpoint;
const notices = (editor: Editor) =>
  editor
    .events('output')
    .map(({ output }) => output)
    .join();

describe('a line breakpoint', () => {
  test('binds to the statement that its line belongs to, in every method that holds it', async () => {
    const { editor } = await playDirectly('shapes', { breakpoints: ['initializer', 'same-line', 'statement-end'] });
    expect(await editor.stop()).toMatchObject({ ...at('initializer'), hitBreakpointIds: [1] });
    expect(await editor.go()).toMatchObject(at('initializer'));
    expect(await editor.go()).toMatchObject({ ...at('same-line'), name: 'Debuggee.Shapes.Run()' });
    expect(await editor.go()).toMatchObject({ ...at('statement-start'), hitBreakpointIds: [3] });
  });

  test('binds to a lambda when its column is in the lambda', async () => {
    const { editor } = await playDirectly('shapes', { breakpoints: [{ ...at('same-line'), column: 50 }] });
    expect(await editor.stop()).toMatchObject({ name: 'Debuggee.Shapes.Run.AnonymousMethod()' });
  });

  test('keeps its id while its line stays, and shares one stop with others in the same place', async () => {
    const { editor } = await playDirectly('shapes', { breakpoints: ['main', 'comment'] });
    await editor.stop();
    const set = await editor.setBreakpoints(at('comment').file, [at('after-comment'), at('comment')]);
    const { line } = at('after-comment');
    expect(set).toMatchObject([3, 2].map((id) => ({ id, line, verified: true })));
    expect(await editor.go()).toMatchObject({ line, hitBreakpointIds: [2, 3] });
    await editor.resume();
    await editor.event('terminated');
    expect(editor.events('stopped')).toHaveLength(2);
  });

  test.for(['Debuggee/Steps.cs', './Debuggee/bin/../Steps.cs'])('is found by the end of its path: %s', async (file) => {
    const { editor } = await playDirectly('steps', { breakpoints: [{ ...at('last'), file }] });
    expect(await editor.stop()).toMatchObject(at('last'));
  });

  test('stops in an assembly that is loaded again, from its file or from memory', async () => {
    const { editor, target } = await playDirectly('reload', { breakpoints: ['twin'] });
    for (const copy of ['"first"', '"second"', '"third"']) {
      await editor.stop();
      expect(await editor.evaluate('copy')).toBe(copy);
      await editor.resume();
    }
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('can be set and removed while the target runs', async () => {
    const { editor, target } = await playDirectly('busy');
    await target.lines.next((line) => line === 'ready');
    await editor.setBreakpoints(at('busy').file, [at('busy')]);
    expect(await editor.stop()).toMatchObject(at('busy'));
    await editor.setBreakpoints(at('busy').file, []);
    await editor.resume();
    target.child.stdin.end();
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });
});

describe('a condition', () => {
  test('compares enums, strings and paths', async () => {
    const condition = 'color == Color.Blue && !(name == "item2") && order.Lines[0].Price < 2';
    const { editor } = await playDirectly('loop 9', { breakpoints: [{ ...at('loop'), condition }] });
    await editor.stop();
    expect(await editor.evaluate('i')).toBe('5');
  });

  test('that cannot be evaluated stops, and says why', async () => {
    const { editor } = await playDirectly('loop 1', { breakpoints: [{ ...at('loop'), condition: 'j == 1' }] });
    expect(await editor.stop()).toMatchObject(at('loop'));
    expect(notices(editor)).toContain("the condition 'j == 1' could not be evaluated. The name j does not exist here.");
  });
});

test('a function breakpoint stops in the body of an async method, an iterator and a generic method', async () => {
  const { editor } = await playDirectly('shapes', {
    functions: ['Iterator', 'Debuggee.Shapes.Async(int)', 'Box.Pair'],
  });
  expect(await editor.stop()).toMatchObject({ name: 'Debuggee.Shapes.Iterator()', hitBreakpointIds: [1] });
  expect(await editor.go()).toMatchObject({ name: 'Debuggee.Shapes.Async()', hitBreakpointIds: [2] });
  expect(await editor.go()).toMatchObject({ name: 'Debuggee.Box<T>.Pair<TOther>()', hitBreakpointIds: [3] });
});

describe('a breakpoint that cannot bind says why', () => {
  test('when its file or line is not in the build', async () => {
    const { editor } = await playDirectly('steps', { breakpoints: ['main'] });
    await editor.stop();
    const reason = async (file: string, line = 1) => (await editor.setBreakpoints(file, [{ line }]))[0].message;
    expect(await reason('/nowhere/Other.cs')).toBe('Other.cs is not in the build of any assembly loaded so far.');
    expect(await reason(String.raw`C:\src\Steps.cs`)).toContain(
      `but ${at('first').file} is. If they are the same file`,
    );
    const { file, line } = at('past-the-end');
    expect(await reason(file, line)).toContain(`Shapes.cs has no code at or after line ${line}.`);
  });

  test.each([
    ['there are no symbols', (pdb: string) => rmSync(pdb), /^Debuggee.dll has no symbols\. Build it with/],
    ['the symbols are from another build', (pdb: string, other: string) => copyFileSync(other, pdb), /does not match/],
  ])('when %s', async (_, spoil, message) => {
    const sandbox = useSandbox();
    const app = sandbox.stage(await debugBuild());
    spoil(`${app.exe}.pdb`, `${(await releaseBuild()).exe}.pdb`);
    const { editor, target } = await playDirectly('steps', { build: async () => app, breakpoints: ['first'] }, sandbox);
    await editor.event('terminated');
    expect(lastChange(editor)).toMatchObject({ verified: false, message: expect.stringMatching(message) });
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('when the program was rebuilt after it started', async () => {
    const sandbox = useSandbox();
    const [app, other] = [sandbox.stage(await debugBuild()), await releaseBuild()];
    const target = sandbox.start(app.exe, ['idle']);
    await target.lines.next((line) => line === 'ready');
    for (const extension of ['.dll', '.pdb']) {
      rmSync(app.exe + extension);
      copyFileSync(other.exe + extension, app.exe + extension);
    }
    const editor = await openDebugger(sandbox, { breakpoints: ['after-idle'] });
    await attach(editor, target.pid);
    expect(lastChange(editor).message).toContain('it was rebuilt after the target loaded it. Restart the target.');
  });
});

describe('a Release build', () => {
  test('caught at the gate has its breakpoints, locals and callers’ lines', async () => {
    const { editor } = await playDirectly('shapes', { build: releaseBuild, breakpoints: ['in-lambda'] });
    const stop = await editor.stop();
    expect(stop.frames.slice(0, 3)).toMatchObject(
      ['lambda', 'calls-lambda', 'after-comment'].map((marker) => ({ line: at(marker).line })),
    );
    expect(shown(await locals(editor, stop))).toMatchObject({ number: '10', factor: '6', offset: '1' });
    expect(notices(editor)).toBe('');
  });

  test('stops once in a function that opens with a loop', async () => {
    const { editor, target } = await playDirectly('steps', { build: releaseBuild, functions: ['CountDown'] });
    await editor.stop();
    expect(await editor.evaluate('left')).toBe('3');
    await editor.resume();
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('that is already running is said to be optimised', async () => {
    const sandbox = useSandbox();
    const target = sandbox.start((await releaseBuild()).exe, ['idle']);
    await target.lines.next((line) => line === 'ready');
    const editor = await openDebugger(sandbox);
    await attach(editor, target.pid);
    const { module } = await editor.event('module', (body) => body.module.name === 'Debuggee.dll');
    expect([module.isOptimized, notices(editor)]).toEqual([true, '']);
  });
});
