// The same sessions must give the same lines and values from netcoredbg and from the built-in debugger.
import { expect, test } from 'vitest';
import { at, children, describeEverywhere, expectSteps, locals, play, ranToItsEnd, shown } from './rig.js';

describeEverywhere('a scripted session', (setup, isBuiltin) => {
  test('shows arguments, locals in scope, fields and items', async () => {
    const { editor, target } = await play('values', { ...setup, breakpoints: ['values'] });
    const stop = await editor.stop();
    expect(stop).toMatchObject({ reason: 'breakpoint', name: 'Debuggee.Values.Show()', ...at('values') });

    const variables = await locals(editor, stop);
    expect(shown(variables)).toMatchObject({
      this: '{Debuggee.Values}',
      count: '3',
      label: '"arg"',
      yes: 'true',
      letter: "97 'a'",
      small: '200',
      negative: '-42',
      big: '9000000000',
      huge: '18446744073709551615',
      half: '0.5',
      ratio: '3.25',
      money: '-1234.50',
      text: String.raw`"say \"hi\"\n\\ é"`,
      nothing: 'null',
      color: 'Green',
      odd: '9',
      access: 'Read | Run',
      point: '{Debuggee.Point}',
      numbers: '{int[3]}',
      grid: '{int[2, 3]}',
    });
    expect(variables).not.toHaveProperty('ended');
    expect(variables).toMatchObject({ big: { type: 'long' }, numbers: { type: 'int[]' }, nothing: { type: 'string' } });
    expect(shown(await children(editor, variables.point))).toEqual({ X: '1', Y: '2' });
    expect(shown(await children(editor, variables.numbers))).toEqual({ '[0]': '10', '[1]': '20', '[2]': '30' });
    expect(shown(await children(editor, variables.order))).toMatchObject({ id: '17', Customer: '"Ada"' });

    const expressions = {
      'order.Lines[2].Price': '19.99',
      'items.Count': '2',
      'ages["Alan"]': '41',
      'grid[1, 2]': '6',
      'order.Self.Self.Note': '"fragile"',
      'count * 2 + 1': '7',
      'count > 2 && !yes': 'false',
      field: '5',
      Greeting: '"hello"',
    };
    for (const [text, value] of Object.entries(expressions)) expect(await editor.evaluate(text), text).toBe(value);

    if (isBuiltin) {
      expect(shown(variables)).toMatchObject({
        Limit: '10',
        boxed: '12',
        some: '8',
        none: 'null',
        when: '2024-02-29 13:05:09Z',
        span: '01:30:00',
        guid: '0f8fad5b-d9cb-469f-a165-70867728950e',
        items: 'Count = 2',
        jagged: '{int[2][]}',
      });
      expect(shown(await children(editor, variables.items))).toEqual({ '[0]': '"a"', '[1]': '"b"' });
      expect(shown(await children(editor, variables.ages))).toEqual({ '["Ada"]': '36', '["Alan"]': '41' });
      expect(shown(await children(editor, variables.places))).toEqual({ '[0]': '{Debuggee.Point}: Blue' });
    }
    await editor.resume();
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('stops in each form of method, with captured and hoisted variables under their own names', async () => {
    const self = '{Debuggee.Shapes}';
    const stops = [
      ['after-comment', 'Shapes.Run', { shapes: self }],
      ['lambda', 'Shapes.Lambda.AnonymousMethod', { number: '10', factor: '6', offset: '1' }],
      ['local-function', 'Shapes.LocalFunction.Add', { amount: '4' }],
      ['iterator', 'Shapes.Iterator', { this: self, limit: '1', i: '0', square: '9' }],
      ['async', 'Shapes.Async', { this: self, input: '7', doubled: '14' }],
      ['generic', 'Box<T>.Pair<TOther>', { first: '1', second: '"one"' }],
      ['generic', 'Box<T>.Pair<TOther>', { first: '"two"', second: '2.5' }],
    ] as const;
    const breakpoints = ['comment', 'in-lambda', 'local-function', 'iterator', 'async', 'generic'];
    const { editor, target } = await play('shapes', { ...setup, breakpoints });

    for (const [marker, name, values] of stops) {
      const stop = await editor.stop();
      expect(stop).toMatchObject(at(marker));
      const variables = shown(await locals(editor, stop));
      expect(variables).toMatchObject(values);
      if (isBuiltin) {
        expect(stop.name).toBe(`Debuggee.${name}()`);
        expect(stop.frames.map((frame: any) => frame.name).join()).not.toMatch(/MoveNext|__|<>/);
        expect(Object.keys(variables).join()).not.toMatch(/[<$]|ended/);
        if (marker === 'lambda') expect(variables.this).toBe(self);
        if (marker === 'local-function') expect(variables.total).toBe('6');
      }
      await editor.resume();
    }
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('steps over, in and out, in the user’s code only', async () => {
    const { editor } = await play('steps', { ...setup, breakpoints: ['first'] });
    await editor.stop();
    await expectSteps(editor, [
      ['stepIn', 'twice'],
      ['next', 'twice-body'],
      ['next', 'twice-end'],
      ['next', 'first'],
      ['next', 'second'],
      ['stepIn', 'twice'],
      ['stepOut', 'second'],
      ['next', 'framework'],
      ['stepIn', 'passed-over'],
      ['next', 'callback'],
      ['stepIn', 'visit'],
      ['stepOut', 'callback'],
      ['next', 'last'],
    ]);
  });

  test('steps over an await to the next line of the same method', async () => {
    const { editor } = await play('awaits', { ...setup, breakpoints: ['delay'] });
    await editor.stop();
    await expectSteps(editor, [
      ['next', 'completed'],
      ['next', 'call'],
      ['stepIn', 'slow'],
      ['next', 'slow-delay'],
      ['next', 'slow-return'],
      ['stepOut', 'call'],
      ['next', 'after-call'],
    ]);
    expect(await editor.evaluate('answer')).toBe('42');
  });

  test('stops where an exception is thrown, and describes it', async () => {
    const { editor } = await play('throws', { ...setup, filters: ['all'] });
    expect(await editor.stop()).toMatchObject({ reason: 'exception', ...at('caught') });
    expect((await editor.request('exceptionInfo', { threadId: editor.threadId })).details).toMatchObject({
      fullTypeName: 'System.InvalidOperationException',
      message: 'outer',
      innerException: [{ fullTypeName: 'System.FormatException', message: 'inner' }],
    });
    expect(await editor.evaluate('$exception.InnerException.Message')).toBe('"inner"');
  });

  test('stops on a function by name, and on a line only when its condition holds', async () => {
    const breakpoints = [{ ...at('loop'), condition: 'i > 2 && name != "item3"' }];
    const { editor, target } = await play('loop 5', { ...setup, breakpoints, functions: ['Lives.Loop'] });
    expect(await editor.stop()).toMatchObject({ name: 'Debuggee.Lives.Loop()' });
    expect(await editor.go()).toMatchObject(at('loop'));
    expect(await editor.evaluate('i')).toBe('4');
    await editor.resume();
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });

  test('passes on Debug.WriteLine, and pauses at Debugger.Break', async () => {
    const { editor } = await play('break', setup);
    expect(await editor.stop()).toMatchObject({ reason: 'pause', ...at('break') });
    expect(editor.events('output').map(({ output }) => output)).toContain('for the debugger\n');
    await expectSteps(editor, [['stepOut', 'break-caller']]);
  });
});
