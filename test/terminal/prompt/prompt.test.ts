import { cpSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { beforeAll, expect, test } from 'vitest';
import { noBuildServers } from '../../support/builds.js';
import { repo, type Fixture } from '../../support/fixtures.js';
import { describeEachDebugger } from '../../support/peers.js';
import { buildTour } from '../../support/programs.js';
import { useSandbox } from '../../support/use-sandbox.js';
import { keys, Terminal } from '../terminal.js';

let tour: Fixture;
beforeAll(async () => void (tour = await buildTour()));

/** Runs Tour as the command, from the folder of its source, up to the first prompt. */
async function atEntry(flags: string[] = [], options: ConstructorParameters<typeof Terminal>[2] = {}) {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(tour);
  const cwd = path.dirname(tour.source());
  const terminal = new Terminal(sandbox, ['--wait', exe, ...flags, '--', exe], { cwd, ...options });
  await terminal.prompt();
  return terminal;
}

const lineAt = (marker: string) => tour.at(marker).line;
const markerIn = (text: string) => /^> +\d+ \|.*@([\w-]+)$/m.exec(text)?.[1];

describeEachDebugger('the prompt', (debuggerOption) => {
  const flags = ['--debugger', debuggerOption];

  test('shows the source around a stop, steps, and ends with the status of the command', async () => {
    const terminal = await atEntry([...flags, '--break', `Program.cs:${lineAt('call')}`]);
    expect(terminal.screen()).toContain(
      [
        'Stopped (entry) in Program.Main() at Program.cs:4',
        '  1 | static class Program',
        '  2 | {',
        '  3 |     static int Main()',
        '> 4 |     { // @entry',
        '  5 |         var total = 0; // @first',
      ].join('\n'),
    );

    expect(markerIn(await terminal.enter('next'))).toBe('first');
    expect(markerIn(await terminal.enter('c'))).toBe('call');
    expect(markerIn(await terminal.enter('s'))).toBe('twice');
    expect(markerIn(await terminal.enter('n'))).toBe('twice-body');
    expect(markerIn(await terminal.enter(''))).toBe('twice-return');
    expect(markerIn(await terminal.enter('out'))).toBe('call');
    terminal.type('continue\r');

    expect(await terminal.ended).toEqual({ exitCode: 7, screen: expect.stringContaining('total 66') });
  });

  test('looks at the frame and the thread that were chosen', async () => {
    const terminal = await atEntry([...flags, '--break-on-attach', 'never', '--break-function', 'Twice']);

    expect(await terminal.enter('bt')).toBe(
      `> #0  Program.Twice() at Program.cs:${lineAt('twice')}\n  #1  Program.Main() at Program.cs:${lineAt('call')}`,
    );
    expect(await terminal.enter('locals')).toMatch(/^number = 15\nfirst = 0/);
    expect(markerIn(await terminal.enter('frame 1'))).toBe('call');
    expect(await terminal.enter('l')).toMatch(/^total = 15/);
    expect(await terminal.enter('print total')).toBe('15');
    expect((await terminal.enter('list')).split('\n')).toHaveLength(20);

    const [, main] = /^> (\d+) .*Program\.Twice/m.exec(await terminal.enter('threads'))!;
    expect(markerIn(await terminal.enter(`t ${main}`))).toBe('twice');
    expect(await terminal.enter('p number')).toBe('15');
  });

  test('adds, lists and deletes breakpoints, beside those of the flags', async () => {
    const [loop, print] = [lineAt('loop'), lineAt('print')];
    const terminal = await atEntry([...flags, '--break', `Program.cs:${print}`]);

    expect(await terminal.enter(`b ${loop} if index == 3`)).toBe(`Breakpoint 2 at Program.cs:${loop} if index == 3`);
    await terminal.enter('break Same');
    expect(await terminal.enter('b Missing.cs:3')).toMatch(/^Breakpoint 4 at Missing.cs:3\nIt is not bound yet\./);
    expect((await terminal.enter('break')).split('\n')).toHaveLength(4);

    expect(markerIn(await terminal.enter('c'))).toBe('loop');
    expect(await terminal.enter('p index')).toBe('3');
    expect(await terminal.enter('c')).toContain('in Program.Same()');
    expect(await terminal.enter('delete 3')).toBe('Deleted breakpoint 3.');
    expect(markerIn(await terminal.enter('c'))).toBe('print');
  });

  test('names the exception of a stop', async () => {
    const terminal = await atEntry([...flags, '--break-on-throw']);

    const shown = await terminal.enter('c');

    expect(shown).toContain('System.InvalidOperationException: on purpose');
    expect(markerIn(shown)).toBe('throw');
  });

  test.for([
    ['detach', 'detach\r'],
    ['Ctrl-C', keys.ctrlC],
    ['Ctrl-D', keys.ctrlD],
  ])('%s lets the target go past its breakpoints, and waits for the command', async ([, typed]) => {
    const terminal = await atEntry([...flags, '--break-function', 'Same']);

    terminal.type(typed!);

    const { exitCode, screen } = await terminal.ended;
    expect(screen).toMatch(/Detaching\. The program runs on\.\nlater\ntotal 66$/);
    expect(exitCode).toBe(7);
  });
});

test('a wrong command says what was expected, and the prompt stays', async () => {
  const terminal = await atEntry();
  const answers = {
    bakctrace: 'There is no command "bakctrace". Did you mean "backtrace"?',
    total: 'There is no command "total". "print total" shows a value, and "help" lists the commands.',
    'c 2': '"continue" takes nothing after it, but got "2".',
    'frame 9': '"frame" takes a number from 0 to 0, but got "9".',
    print: '"print" needs an expression, as in "print args[0]".',
    'p nothing': 'The name nothing does not exist here.',
    'b Program.cs': '"break" takes LINE or FILE:LINE, with or without "if CONDITION", or METHOD, but got "Program.cs".',
    'del 1': 'There is no breakpoint 1. "break" lists them.',
    't 1': 'There is no thread "1". "threads" lists their ids.',
  };

  for (const [line, answer] of Object.entries(answers)) expect(await terminal.enter(line)).toBe(answer);
});

test('help lists every command with its short form', async () => {
  const terminal = await atEntry();

  const help = await terminal.enter('h');

  const pairs = 'continue c,next n,step s,out o,backtrace bt,frame f,locals l,print p,break b,threads t,detach d';
  for (const pair of pairs.split(',')) expect(help).toMatch(new RegExp(`^${pair.replace(' ', ' .* ')}\\b`, 'm'));
});

test('history outlasts a step, Tab completes, and Ctrl-C clears a line that was begun', async () => {
  const terminal = await atEntry();
  await terminal.enter('p 6 * 7');
  await terminal.enter('n');

  expect(await terminal.enter(keys.up + keys.up)).toBe('42');

  terminal.type('backt');
  await terminal.shows(/backt$/);
  terminal.type(keys.tab);
  await terminal.shows(/\(Tour\) backtrace$/);
  terminal.type(keys.ctrlC);
  await terminal.prompt(terminal.row);
  expect(await terminal.enter('p total')).toBe('0');
});

test('pasted commands are run in order, one a prompt', async () => {
  const terminal = await atEntry();

  terminal.type(`b ${lineAt('call')}\rc\rn\rp total\rc\r`);

  const { screen } = await terminal.ended;
  expect(screen).toMatch(/\(Tour\) p total\n45\n[^]*total 66/);
});

test('colour follows NO_COLOR, and a dumb terminal gets no escape sequence at all', async () => {
  const colour = '\x1b[32m';
  expect((await atEntry()).raw).toContain(colour);
  expect((await atEntry([], { env: { NO_COLOR: '1' } })).raw).not.toContain(colour);

  const dumb = await atEntry([], { env: { TERM: 'dumb' } });
  expect(markerIn(await dumb.enter('n'))).toBe('first');
  expect(dumb.raw).not.toContain('\x1b');
});

test('the terminal is left as it was found', async () => {
  const terminal = await atEntry([], { after: 'stty -a' });

  terminal.type('q\r');

  expect((await terminal.ended).screen).toMatch(/^isig icanon iexten echo /m);
});

test(
  'it catches the tool inside the MSBuild example, and stops in it',
  { tags: ['slow'] },
  async () => {
    const sandbox = useSandbox();
    const filter = (file: string) => !['bin', 'obj'].includes(path.basename(file));
    for (const part of ['msbuild-tool', 'Directory.Build.props']) {
      cpSync(path.join(repo, 'examples', part), path.join(sandbox.folder, part), { recursive: true, filter });
    }
    const cwd = path.join(sandbox.folder, 'msbuild-tool');
    await execa('dotnet', ['build', 'Wrapper'], { cwd, env: noBuildServers });
    const flags = ['--wait', 'WordCount', '--match-args', sandbox.token, '--break', 'WordCount/Program.cs:4'];

    const terminal = new Terminal(sandbox, [...flags, '--', 'dotnet', 'msbuild', 'pipeline.proj'], { cwd });

    expect(await terminal.prompt()).toMatch(/^Stopped \(entry\) in .* at WordCount\/Program\.cs:1$/m);
    expect(markerIn(await terminal.enter('c'))).toBe('break-here');
    expect(await terminal.enter('p count')).toBe('9');
    expect(await terminal.enter('p words')).toMatch(/^\{string\[9\]\}(\n {2}\[\d\] = ".+"){9}$/);
    terminal.type('c\r');
    expect(await terminal.ended).toEqual({ exitCode: 0, screen: expect.stringContaining('input.txt has 9 words.') });
  },
  300_000,
);
