import { expect, test } from 'vitest';
import { ExceptionFilters } from '../../../adapter/session/context/exception-filters.js';
import { open } from '../../api/rig.js';
import { runHeadless } from '../../support/cli.js';
import { Editor } from '../../support/editor.js';
import { buildFixture } from '../../support/fixtures.js';
import { describeEachDebugger } from '../../support/peers.js';
import { writeFiles } from '../../support/projects.js';
import { useSandbox } from '../../support/use-sandbox.js';
import { Terminal } from '../../terminal/terminal.js';

async function stagePlaces() {
  const sandbox = useSandbox();
  return { sandbox, places: sandbox.stage(await buildFixture('Places')) };
}

const typesOf = (stops: any[]) => stops.map(({ exception }) => exception?.type);

describeEachDebugger('exceptions by type', (debuggerOption) => {
  test('stop for a type and those derived from it, less those left out, and for any that nothing handles', async () => {
    const { sandbox, places } = await stagePlaces();
    const types = ['System.FormatException', '!UriFormatException', 'Misspelt'].flatMap((type) => [
      '--exception',
      type,
    ]);
    const flags = ['--wait', places.exe, '--debugger', debuggerOption, '--break-on-attach', 'never', ...types];
    const { events } = await runHeadless(sandbox, [...flags, '--', places.exe, 'crash']);
    expect(typesOf(events('stopped'))).toEqual([
      'System.FormatException',
      'Shop.BadPrice<int>',
      'System.TimeoutException',
    ]);
    expect(events('notice')).toMatchObject([
      { code: 'exception-unreached', message: expect.stringContaining('Misspelt') },
    ]);
  });

  test("an editor's condition is followed, and an exception that it passes over does not derail a step", async () => {
    const { sandbox, places } = await stagePlaces();
    const args = { processName: places.exe, debugger: debuggerOption, breakOnAttach: false };
    const editor = await Editor.attach(sandbox, args, [places.at('step-over')]);
    const filterOptions = [{ filterId: 'all', condition: 'Shop.BadPrice, System.IO.IOException' }];
    await editor.request('setExceptionBreakpoints', { filters: [], filterOptions });
    sandbox.start(places.exe);

    expect(await editor.stop()).toMatchObject({ reason: 'breakpoint' });
    expect(await editor.go('next')).toMatchObject({ reason: 'step', ...places.at('after-step') });
    expect(await editor.go()).toMatchObject({ reason: 'exception', text: expect.stringContaining('BadPrice') });
    await editor.resume();
    await editor.event('terminated');
    expect(editor.events('stopped')).toHaveLength(3);
  });

  test("with a command and no target, they stop in the workspace's code, and not on entry", async () => {
    const { sandbox, places } = await stagePlaces();
    const library = '<Project Sdk="Microsoft.NET.Sdk" />';
    writeFiles(sandbox, { 'src/Places/Places.csproj': library, 'src/Other/Other.csproj': library });
    const flags = ['--break-on-throw', '--exception', '!FormatException', '--debugger', debuggerOption];
    const { events, exitCode } = await runHeadless(sandbox, [...flags, '--', places.exe]);
    expect(events('waiting')[0].assemblies.toSorted()).toEqual(['Other', 'Places']);
    expect([typesOf(events('stopped')), exitCode]).toEqual([['System.TimeoutException'], 7]);
  });
});

test('the API takes types, and the built-in debugger needs to run no code for them', async () => {
  const { sandbox, places } = await stagePlaces();
  const options = { processName: places.exe, command: [places.exe], breakOnAttach: false, runCode: false };
  const { session } = await open(sandbox, { ...options, exceptions: ['SystemException', '!TimeoutException'] });
  expect((await session.nextStop()).exception?.type).toBe('System.FormatException');
});

test('the prompt adds, lists and deletes a type, and takes a column', async () => {
  const { sandbox, places } = await stagePlaces();
  const terminal = new Terminal(sandbox, ['--wait', places.exe, '--exception', 'TimeoutException', '--', places.exe]);
  await terminal.prompt();
  expect(await terminal.enter('exception BadPrice')).toContain('Breakpoint 2 where BadPrice is thrown');
  expect(await terminal.enter('exception 5')).toContain('"exception" takes');
  expect(await terminal.enter('b 2:23')).toMatch(/Breakpoint 3 at .*Program.cs:2:23/);
  await terminal.enter('delete 1');
  await terminal.enter('c');
  expect(await terminal.enter('p n')).toContain('4');
  expect(await terminal.enter('c')).toContain('Shop.BadPrice<int>: ');
});

test.for([
  [['FormatException'], true],
  [['formatexception'], true],
  [['Exception'], true],
  [['matException'], false],
  [['Shop.Cart.Empty', 'Cart+Empty', 'Empty<T>', 'Empty`1'], true],
  [['!System.FormatException'], false],
  [['!IOException'], true],
  [['IOException,Empty', 'IOException  Empty', 'Empty, ! IOException'], true],
  [['Exception, !FormatException'], false],
  [['', ' , '], true],
] as const)('each of the conditions %j gives %s', ([conditions, stops]) => {
  const types = ['Shop.Cart+Empty<System.Int32>', 'System.FormatException', 'System.Exception'];
  for (const condition of conditions) {
    const filters = new ExceptionFilters({ filters: [], filterOptions: [{ filterId: 'all', condition }] });
    expect(filters.stopsAt('all', types), condition).toBe(stops);
  }
});

test('filters add up, and each condition belongs to its own filter', () => {
  const filterOptions = ['all', 'user-unhandled'].map((filterId) => ({ filterId, condition: 'A' }));
  const filters = new ExceptionFilters({ filters: ['user-unhandled'], filterOptions });
  expect([filters.stopsAt('all', ['B']), filters.stopsAt('user-unhandled', ['B'])]).toEqual([false, true]);
  expect(filters.forDebugger).toEqual({ filters: ['user-unhandled', 'all'] });
});
