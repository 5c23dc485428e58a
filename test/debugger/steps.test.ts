import { describe, expect, test } from 'vitest';
import type { Editor } from '../support/editor.js';
import { useSandbox } from '../support/use-sandbox.js';
import { Terminal } from '../terminal/terminal.js';
import { at, debugBuild, expectSteps, locals, play, playDirectly, ranToItsEnd, shown } from './rig.js';

/** Takes a step, and gives what its calls returned. */
async function resultsOf(editor: Editor, command: 'next' | 'stepOut' | 'continue') {
  const variables = Object.entries(shown(await locals(editor, await editor.go(command))));
  const results = variables.filter(([name]) => name.endsWith(' returned'));
  return results.map(([name, value]) => `${name.replace('Debuggee.Calls.', '')} ${value}`);
}

describe('a step in', () => {
  test('passes over properties and operators, and what they call', async () => {
    const { editor } = await playDirectly('calls', { breakpoints: ['arguments'] });
    await editor.stop();
    await expectSteps(editor, [['stepIn', 'add']]);
  });

  test('enters them when enableStepFiltering is false', async () => {
    const options = { debuggerOptions: { enableStepFiltering: false } };
    const { editor } = await play('calls', { breakpoints: ['arguments'], debugger: 'builtin', options });
    await editor.stop();
    await expectSteps(editor, [['stepIn', 'width']]);
  });
});

describe('there is one stop', () => {
  test('at a closing brace that disposes of something', async () => {
    const { editor } = await playDirectly('calls', { breakpoints: ['add-return'] });
    await editor.stop();
    await expectSteps(editor, [
      ['next', 'add-end'],
      ['next', 'arguments'],
    ]);
  });

  test('at Debugger.Break, whether a breakpoint or a step has led there', async () => {
    const { editor, target } = await playDirectly('calls', { breakpoints: ['break-call'] });
    expect(await editor.stop()).toMatchObject({ ...at('break-call'), reason: 'breakpoint' });
    expect(await editor.go('next')).toMatchObject({ ...at('second-break-call'), reason: 'step' });
    await editor.resume();
    await editor.event('terminated');
    expect(editor.events('stopped')).toHaveLength(2);
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('at a line that gets its breakpoint while the program is stopped there', async () => {
    const { editor } = await playDirectly('calls', { breakpoints: ['arguments'] });
    await editor.stop();
    await editor.go('next');
    await editor.setBreakpoints(at('labels').file, [at('labels'), at('cost')]);
    await expectSteps(editor, [['continue', 'cost']]);
  });
});

test('a catch block and its method are one frame', async () => {
  const { editor } = await playDirectly('calls', { breakpoints: ['in-catch'] });
  await editor.stop();
  await editor.go();
  const { frames } = await editor.go();
  expect(frames.slice(0, 2)).toMatchObject([{ line: at('in-catch').line }, { name: 'Debuggee.Calls.Play()' }]);
});

describe('what calls returned', () => {
  test('is listed after a step over, until the program carries on', async () => {
    const { editor } = await playDirectly('calls', { breakpoints: ['arguments'] });
    await editor.stop();
    expect(await resultsOf(editor, 'next')).toEqual([
      'Box.Width.get returned 2',
      'Box.Height.get returned 1',
      'Box.op_Implicit returned 3',
      'Add returned 6',
    ]);
    expect(await editor.evaluate('$ReturnValue + $ReturnValue1')).toBe('8');

    expect((await resultsOf(editor, 'next')).slice(0, 2)).toEqual(['Label returned "#6"', 'Label (2) returned "#0"']);
    await editor.evaluate('GC.Collect()');
    expect(await editor.evaluate('$ReturnValue.ToUpper()')).toBe('"#6#0"');

    // The last call returns a struct, which cannot be read here. The one before it must not be taken for it.
    expect(await resultsOf(editor, 'next')).toEqual(['Add returned 3']);
    await expect(editor.evaluate('$ReturnValue')).rejects.toThrow('does not exist');
    expect(await resultsOf(editor, 'continue')).toEqual([]);
  });

  test('is listed after a step out, structs included', async () => {
    const { editor } = await playDirectly('calls', { breakpoints: ['add-return', 'cost-body', 'pair-body'] });
    await editor.stop();
    expect(await resultsOf(editor, 'stepOut')).toEqual(['Add returned 6']);
    expect(await editor.evaluate('$ReturnValue.ToString()')).toBe('"6"');
    await editor.go();
    await editor.go();
    expect(await resultsOf(editor, 'stepOut')).toEqual(['Cost returned 4.5']);
    await editor.go();
    await editor.go('next');
    expect(await resultsOf(editor, 'next')).toEqual([expect.stringMatching(/^Pair returned \(.*1, .*"one"\)$/)]);
  });

  test('is given up in a deep recursion, where every call would stop the program for a moment', async () => {
    const { editor } = await playDirectly('calls', { breakpoints: ['recursion'] });
    await editor.stop();
    await editor.setBreakpoints(at('recursion').file, []);
    expect(await resultsOf(editor, 'next')).toEqual([]);
    expect(await editor.evaluate('n')).toBe('16');
  });

  test('is printed at the prompt', async () => {
    const sandbox = useSandbox();
    const { exe } = sandbox.stage(await debugBuild());
    const stopAt = ['--break-on-attach', 'never', '--break', `Calls.cs:${at('add-return').line}`];
    const terminal = new Terminal(sandbox, ['--debugger', 'builtin', '--wait', exe, ...stopAt, '--', exe, 'calls']);
    await terminal.prompt();
    expect(await terminal.enter('o')).toContain('Debuggee.Calls.Add returned 6');
  });
});
