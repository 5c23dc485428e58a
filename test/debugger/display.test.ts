import { expect, test } from 'vitest';
import { children, describeEachRuntime, locals, playDirectly, ranToItsEnd, shown } from './rig.js';

const listsOfThree = `set queue stack linked sortedSet readOnly observable arrayList immutableArray immutableList
  immutableSet immutableSorted immutableStack immutableQueue concurrentQueue concurrentStack bag blocking segment memory
  span expression frozenSet`.split(/\s+/);
const mapsOfTwo =
  'sortedMap sortedList readOnlyMap hashtable immutableMap immutableSortedMap concurrentMap frozenMap'.split(' ');

const contents = {
  employee: 'Employee { Name = "Alan", Age = 41, Boss = Person { Name = "Ada", Age = 36 } }',
  money: 'Money { Amount = 2.5, Currency = "EUR" }',
  named: '(Id: 1, Label: "one")',
  unnamed: '(1, (2, Inner: 3))',
  wide: '(1, 2, 3, 4, 5, 6, 7, Eighth: 8, 9)',
  oldTuple: '(1, "one")',
  anonymous: '{ Name = "Ada", Tags = {string[1]} }',
  pair: '["a", 1]',
  builder: '"0123456789 and more"',
  uri: 'https://example.org/a?b=1',
  offset: '2024-02-29 13:05:09 -03:30',
  json: '{"name": "Ada", "tags": [1, 2]}',
  jsonName: '"Ada"',
  jsonTags: '[1, 2]',
  error: '{System.InvalidOperationException: no luck}',
  done: 'Status = RanToCompletion, Result = 5',
  pending: 'Status = WaitingForActivation',
  valueTask: 'Status = RanToCompletion, Result = "now"',
  lazy: 'IsValueCreated = false',
  version: '1.2.3',
  type: 'typeof(System.Collections.Generic.List<int>)',
  big: '-1000000000000000000000',
  match: '"123"',
  token: 'IsCancellationRequested = true',
  method: '{Method = Debuggee.Shop.Helpers.IsEven()}',
  product: 'Lamp (7 left)',
  shy: '{Debuggee.Shop.Shy}',
  bird: '{Debuggee.Shop.Bird}',
};

describeEachRuntime('everyday values', (setup) => {
  test('read as their content with no code allowed', async () => {
    const options = { runCode: false };
    const { editor } = await playDirectly('everyday', { ...setup, options, breakpoints: ['collections', 'contents'] });
    let variables = await locals(editor, await editor.stop());
    const opened = async (name: string) => [variables[name].value, shown(await children(editor, variables[name]))];

    for (const name of listsOfThree) {
      expect(await opened(name), name).toEqual(['Count = 3', { '[0]': '1', '[1]': '2', '[2]': '3' }]);
    }
    for (const name of mapsOfTwo) {
      expect(await opened(name), name).toEqual(['Count = 2', { '["a"]': '1', '["b"]': '2' }]);
    }
    expect(await opened('keys')).toEqual(['Count = 2', { '[0]': '"a"', '[1]': '"b"' }]);
    expect(await opened('words')).toEqual(['Count = 3', { '[0]': '"a"', '[1]': 'null', '[2]': '"c"' }]);
    expect(await opened('points')).toEqual(['Count = 2', { '[0]': '{ X = 1, Y = 2 }', '[1]': '{ X = 3, Y = 4 }' }]);
    expect(await opened('longQueue')).toMatchObject(['Count = 100', { '[31]': '31', '[32]': '32', '[99]': '99' }]);
    expect(await opened('longChain')).toMatchObject(['Count = 200', { '[199]': 'Person { Name = "n", Age = 199 }' }]);
    expect(variables.letters.value).toBe('Count = 5, "world"');
    expect(await editor.evaluate('set.Count + concurrentMap.Count + span[2]')).toBe('8');

    variables = await locals(editor, await editor.go());
    expect(shown(variables)).toMatchObject(contents);
    expect(await opened('named')).toEqual([contents.named, { Id: '1', Label: '"one"' }]);
    expect(await opened('shy')).toEqual([contents.shy, { 'Static members': '' }]);
  });

  test('run code when they are opened, and not when they are listed', async () => {
    const { editor, target } = await playDirectly('everyday', { ...setup, breakpoints: ['contents'] });
    const variables = await locals(editor, await editor.stop());
    const open = (variable: any) => children(editor, variable);
    expect(shown(variables)).toMatchObject(contents);
    expect(await editor.evaluate('Shy.Looks')).toBe('0');

    const shy = await open(variables.shy);
    expect(shown(shy)).toMatchObject({ Noticed: '1', Broken: '<threw System.InvalidOperationException: not today>' });
    expect(shown(await open(shy.Broken))).toMatchObject({ Message: '"not today"' });
    expect(await editor.evaluate('shy')).toBe('Seen 2 times');
    expect(await editor.evaluate('bird')).toBe('{a bird on 2 legs}');
    expect(shown(await open(variables.bird))).toEqual({ Legs: '2', Kind: '"bird"', Name: '"public"', Price: '9.5' });

    const product = { Title: '"Lamp"', Sold: '3', Left: '7', '[0]': '"new"', '[1]': '"cheap"' };
    expect(shown(await open(variables.product))).toEqual(product);

    const shelf = await open(variables.shelf);
    expect(shown(shelf)).toEqual({ Top: '"top"', 'Raw view': '' });
    const results = (await open(shelf['Raw view']))['Results view'];
    expect(shown(await open(results))).toEqual({ '[0]': '"top"', '[1]': '"bottom"' });

    // The earlier ids are still valid, although every object has moved.
    await editor.evaluate('Helpers.Collect()');
    const uri = await open(variables.uri);
    expect(shown(uri)).toMatchObject({ Host: '"example.org"', Port: '443' });
    expect(await editor.evaluate(uri.Host.evaluateName)).toBe('"example.org"');
    expect(shown(await open(uri['Non-public members']))).toMatchObject({ _string: '"https://example.org/a?b=1"' });
    expect(await editor.evaluate('lazy.IsValueCreated')).toBe('false');

    await editor.resume();
    expect(await target.ended).toMatchObject(ranToItsEnd);
  });
});
