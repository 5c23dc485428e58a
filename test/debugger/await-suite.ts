// Stacks and steps across awaits, which must be the same however the async methods were compiled.
import { expect, test } from 'vitest';
import type { Editor } from '../support/editor.js';
import { at, expectSteps, locals, ranToItsEnd, shown, type playDirectly, type Setup } from './rig.js';

type Play = (scene: string, setup: Setup) => ReturnType<typeof playDirectly>;

const namesAndLines = ({ frames }: any) => frames.map(({ name, line }: any) => `${name}:${line}`);
const frame = (method: string, marker: string) => `Debuggee.Chain.${method}():${at(marker).line}`;
const main = expect.stringMatching(/^Debuggee.Program.Main\(\):\d+$/);

async function evaluateIn(editor: Editor, { id }: any, expression: string) {
  return (await editor.request('evaluate', { expression, frameId: id })).result;
}

export function testAwaits(play: Play) {
  test('the stack lists the calls that await this one, and not what woke it', async () => {
    const { editor, target } = await play('chain', { breakpoints: ['rate', 'ordered'] });
    const rate = frame('Rate', 'rate');
    const first = await editor.stop();
    expect(namesAndLines(first)).toEqual([rate, frame('Price', 'price'), frame('Order', 'order')]);
    expect(shown(await locals(editor, first, 1))).toMatchObject({ letters: '3' });
    expect(await evaluateIn(editor, first.frames[2], 'item.ToUpper()')).toBe('"TEA"');
    expect(await evaluateIn(editor, first.frames[1], 'letters')).toBe('3');

    expect(namesAndLines(await editor.go())).toEqual([frame('Order', 'ordered')]);
    expect(namesAndLines(await editor.go())).toEqual([rate, frame('Order', 'when-all')]);
    expect(namesAndLines(await editor.go())).toEqual([rate, frame('Rates', 'rates'), frame('Order', 'each-rate')]);
    await editor.resume();
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('steps go over an await, out to the awaiter with the result, and into its catch', async () => {
    const { editor } = await play('chain', { breakpoints: ['rate-pause'] });
    expect(namesAndLines(await editor.stop()).at(-1)).toEqual(main);
    await editor.setBreakpoints(at('rate').file, [at('await-failure')]);
    await expectSteps(editor, [
      ['next', 'rate'],
      ['stepOut', 'price'],
    ]);
    expect(await editor.evaluate('$ReturnValue')).toBe('3');
    await expectSteps(editor, [
      ['next', 'priced'],
      ['stepOut', 'order'],
      ['next', 'ordered'],
      ['continue', 'await-failure'],
      ['next', 'failure-caught'],
    ]);
  });

  test('a step over an await stays with its own call, among others and in a recursion', async () => {
    const breakpoints = [{ ...at('descent'), condition: 'name == "second" && depth == 1' }];
    const { editor } = await play('descent', { breakpoints });
    await editor.stop();
    await expectSteps(editor, [['next', 'descended']]);
    expect(await editor.evaluate('name + depth')).toBe('"second1"');
  });

  test('a step stays with its call when the awaiter stops waiting for it', async () => {
    const { editor } = await play('abandon', { breakpoints: ['dawdle'] });
    await editor.stop();
    await expectSteps(editor, [['next', 'dawdled']]);
  });

  test('an exception that the awaiter catches is not user-unhandled', async () => {
    const { editor, target } = await play('chain', { filters: ['user-unhandled'] });
    expect(await target.ended).toMatchObject(ranToItsEnd);
    expect(editor.events('stopped')).toEqual([]);
  });
}
