import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { runHeadless } from '../../support/cli.js';
import { Editor } from '../../support/editor.js';
import { buildFixture } from '../../support/fixtures.js';
import { describeEachDebugger, netcoredbg } from '../../support/peers.js';
import { useSandbox } from '../../support/use-sandbox.js';

// The line is `var twice = Keep(n => n * 2);`.
const [line, column] = [2, 23];
const inLambda = `Program.cs:${line}:${column}`;

async function run(flags: string[], env = {}) {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(await buildFixture('Places'));
  const all = ['--wait', exe, '--break-on-attach', 'never', ...flags, '--', exe];
  return (await runHeadless(sandbox, all, { env })).events;
}

describeEachDebugger('columns', (debuggerOption, name) => {
  test("an editor is offered the places of a line, and hears once of the lambda on a breakpoint's line", async () => {
    const sandbox = useSandbox();
    const places = sandbox.stage(await buildFixture('Places'));
    const args = { processName: places.exe, debugger: debuggerOption };
    const editor = await Editor.attach(sandbox, args, [places.at('lambda')]);
    const offered = async (range: object) =>
      (await editor.request('breakpointLocations', { source: { path: places.source() }, line, ...range })).breakpoints;
    expect(await offered({})).toEqual([]);
    sandbox.start(places.exe);
    await editor.stop();

    const statement = { line, column: 1, endLine: line, endColumn: 30 };
    const lambda = name === 'builtin' ? [{ line, column, endLine: line, endColumn: 28 }] : [];
    expect(await offered({})).toEqual([statement, ...lambda]);
    expect(await offered({ column: 2, endLine: line + 1 })).toMatchObject([...lambda, { line: line + 1 }]);
    expect((await editor.send('breakpointLocations', { line })).message).toContain('needs a "source"');
    await editor.setBreakpoints(places.source(), [places.at('lambda'), places.at('after-step')]);
    expect(editor.reports('notice')).toMatchObject([
      { code: 'lambda-on-line', file: places.source(), message: expect.stringContaining(inLambda) },
    ]);
  });
});

test('a breakpoint and a trace point on one line each keep to their own column', async () => {
  const events = await run([
    '--break',
    inLambda,
    '--trace',
    `Program.cs:${line}=made`,
    '--trace',
    `${inLambda}=n is {n}`,
  ]);
  expect(events('trace').map(({ message }) => message)).toEqual(['made', 'n is 4']);
  expect(events('stopped')).toMatchObject([{ reason: 'breakpoint', locals: { n: '4' } }]);
  expect(events('notice')).toEqual([]);
});

describe('a debugger that ignores columns (netcoredbg)', { tags: ['netcoredbg'] }, () => {
  test('is said to', async () => {
    const events = await run(['--debugger', netcoredbg!, '--break', inLambda]);
    expect(events('notice')).toMatchObject([{ code: 'column-ignored', message: expect.stringContaining('"builtin"') }]);
    expect(events('stopped')).toMatchObject([{ frames: [{ line }] }]);
  });

  test('gives way to the built-in one where the choice is ours', async () => {
    const PATH = `${path.dirname(netcoredbg!)}${path.delimiter}${process.env.PATH}`;
    const events = await run(['--debugger', 'auto', '--break', inLambda], { PATH });
    expect(events('notice')).toMatchObject([{ code: 'debugger-changed' }]);
    expect(events('stopped')).toMatchObject([{ locals: { n: '4' } }]);
  });
});
