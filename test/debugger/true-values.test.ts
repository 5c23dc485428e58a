// An answer is what C# would give, or it is an error.
import { expect, test } from 'vitest';
import { children, expectAnswers, locals, playDirectly, shown } from './rig.js';

const answers = {
  'metres - 1': '9',
  'metres > 9 && -metres < 0': 'true',
  'numbers[metres - 9]': '1',
  'Math.Max(metres, 2L)': '10',
  '+letter': '97',
  'fee * 2': '3.0',
  'unsigned - 4': '4294967295',
  'unsigned - text.Length': '-1',
  '(count > 0 ? 1 : ratio) / 2': '0.5',
  '(order?.Lines.Count ?? ratio) / 2': '1.5',
  'new[] { 1, ratio }[0] / 2': '0.5',
  '(byte)(ratio * 1000)': '244',
  '(byte)(fee * 100)': '150',
  'noLines.Average(line => (int?)1)': 'null',
  'none + 1': 'null',
  'undecided & false': 'false',
  'nobody?.Lines.Count + 1': 'null',
  '(order?.Lines.Count).HasValue': 'true',
  'boxed is 12L': 'false',
  'boxed.Equals(12L)': 'false',
  'boxed == "12"': 'false',
  'numbers.Select(n => n * 2).FirstOrDefault(n => n > 99)': '0',
  'noLines.Select(line => line.Price).FirstOrDefault()': '0',
  'when < "2025-01-01"': 'true',

  // An operand that is skipped is still checked, but one that could have been evaluated is never refused.
  'entity?.Customer': 'null',
  'boxed is Order o && o.Lines.Any(line => line.Price > count)': 'false',
  'boxed switch { string n => n.Length, int n => n + 1, _ => 0 }': '13',
  'count > 0 || System.Text.RegularExpressions.Regex.IsMatch(text, "t")': 'true',
  'count < 0 && names.TryGetValue(1, out var name) && name.Length > 0': 'false',
};

const mistakes = {
  'names[id]': 'does not take (long). It takes (int).',
  'names.Contains(1)': 'does not take (int). It takes (System.Collections.Generic.KeyValuePair<int, string>).',
  'numbers.IndexOf("3")': 'does not take (string)',
  'numbers.ToArray().Contains("3")': 'Cannot convert string to int.',
  'string.IsNullOrEmpty(nobody)': 'does not take (Debuggee.Order)',
  'int.TryParse("1", count)': 'does not take (string, int)',
  'nobody + 1': 'The operator + cannot be applied to Debuggee.Order and int.',
  'nobody == 0': 'The operator == cannot be applied to Debuggee.Order and int.',
  'none < text': 'The operator < cannot be applied to int? and string.',
  '-nobody': 'The operator - cannot be applied to Debuggee.Order.',
  'order == crate': 'cannot be applied to Debuggee.Order and Debuggee.Crate.',
  'huge - count': 'cannot be applied to ulong and int.',
  'price * ratio': 'cannot be applied to decimal and double.',
  'shade == Access.Write': 'cannot be applied to Debuggee.Color and Debuggee.Access.',
  '(1, 2) == (1, "2")': 'cannot be applied to int and string.',
  '(byte)(fee * 200)': '300.0 does not fit in a byte.',
  'count += id': 'Cannot convert long to int.',
  '(string)nobody': 'Cannot convert Debuggee.Order to string.',
  'order as Crate': 'Cannot convert Debuggee.Order to Debuggee.Crate.',
  'count is "7"': 'Cannot convert string to int.',
  'none.Value': 'Cannot read Value of null.',
  'when == "soon"': '"soon" is not a System.DateTime. Write it like "2024-02-29 00:00:00".',
  'names.Values.Sum()': 'Only numbers can be added up',
  'nobody?.Custmer': 'Debuggee.Order has no field or property Custmer.',
  'nobody?.Customer.Shorten()': 'There is no method Shorten of string.',
  'nobody?.Customer * 2': 'cannot be applied to string and int.',
  'count < 0 && cuont > 1': 'The name cuont does not exist here.',
  'count > 0 || text': 'The operator || cannot be applied to bool and string.',
  'noLines.Any(line => line.Price)': 'The condition must be true or false, but is of type decimal.',
  'noLines.Sum(line => line.Prize)': 'Debuggee.Line has no field or property Prize.',
};

test('an expression has the value that C# gives it, and one that C# rejects has none', async () => {
  const { editor } = await playDirectly('pitfalls', { breakpoints: ['pitfalls'] });
  await editor.stop();
  await expectAnswers(editor, answers);
  for (const [text, error] of Object.entries(mistakes)) {
    expect.soft(await editor.evaluate(text).catch(String), text).toContain(error);
  }
});

test('all that has a name is listed, and a static field that is not initialised says so', async () => {
  const { editor } = await playDirectly('pitfalls', { breakpoints: ['pitfalls'] });
  const variables = await locals(editor, await editor.stop());
  const open = async (variable: any) => shown(await children(editor, variable));
  const staticsOf = async (text: string) => {
    const object = await editor.request('evaluate', { expression: text });
    return open((await children(editor, object))['Static members']);
  };

  const constants = { fee: '1.5', shade: 'Blue', noText: 'null', noOrder: 'null' };
  expect(shown(variables)).toMatchObject({ town: '"Oslo"', hidden: '2', ...constants });
  expect(await open(variables.this)).toEqual({ town: '"Oslo"', hidden: '1', Changed: 'null', Hidden: '1' });
  expect(await open(variables.crate)).toEqual({ Inside: '6', 'Static members': '' });

  const notYet = '<The target has not initialised this type yet.>';
  expect(await staticsOf('crate')).toEqual({ Weight: '2.5', Limit: notYet, Label: notYet });
  expect(await staticsOf('new Tally()')).toEqual({ Count: '0' });
  expect(await staticsOf('new Tally<int>()')).toEqual({ Count: '0', Name: '"generic"' });
  expect(await editor.evaluate('Crate.Limit')).toBe('43');
  expect(await staticsOf('crate')).toEqual({ Weight: '2.5', Limit: '43', Label: '"fragile"' });
});
