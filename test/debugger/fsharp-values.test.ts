// @module-tag slow
import { expect, test } from 'vitest';
import { buildFixture } from '../support/fixtures.js';
import { children, locals, playDirectly, shown } from './rig.js';

const lines = {
  order: 'Order { Id = 7, Tags = Count = 2, Note = Some("rush"), Paid = false }',
  shape: 'Box(2, 3)',
  point: 'Point',
  light: 'NewGreen',
  reading: 'Missing("offline")',
  email: 'Email("ada@example.org")',
  nothing: 'None',
  maybe: 'ValueSome(4)',
  outcome: 'Error("late")',
  anonymous: '{ Age = 36, Name = "Ada" }',
  empty: 'Count = 0',
  prices: 'Count = 3',
  noPrices: 'Count = 0',
  sizes: 'Count = 5',
};

test.for([true, false])('F# values open to their contents, with runCode %s', async (runCode) => {
  const fixture = await buildFixture('FSharpValues');
  const breakpoints = [fixture.at('closure'), fixture.at('values')];
  const { editor } = await playDirectly('', { build: async () => fixture, breakpoints, options: { runCode } });
  const open = async (variable: any) => shown(await children(editor, variable));
  expect(shown(await locals(editor, await editor.stop()))).toEqual({ town: '"Oslo"', count: '1' });

  const variables = await locals(editor, await editor.go());
  expect(shown(variables)).toMatchObject(lines);
  for (const [name, line] of Object.entries(lines)) expect.soft(await editor.evaluate(name), name).toBe(line);

  const order = await children(editor, variables.order);
  expect(shown(order)).toEqual({ Id: '7', Tags: 'Count = 2', Note: 'Some("rush")', Paid: 'false' });
  expect(await open(order.Tags)).toEqual({ '[0]': '"a"', '[1]': '"b"' });
  expect(await open(order.Note)).toEqual({ Value: '"rush"' });
  expect(await open(variables.shape)).toEqual({ width: '2', height: '3', ...(runCode && { Corners: '4' }) });
  expect(await open(variables.reading)).toEqual({ reason: '"offline"' });
  expect(await open(variables.prices)).toEqual({ '["a"]': '1', '["b"]': '2', '["c"]': '3' });
  expect(Object.values(await open(variables.sizes))).toEqual(['1', '2', '3', '4', '5']);
  if (runCode) expect(await editor.evaluate('order.Code()')).toBe('107');
  expect(variables.light.variablesReference).toBe(0);
  expect(await editor.evaluate('order.Tags[1] + shape.width + prices["c"] + sizes.Sum()')).toBe('"b2315"');
});
