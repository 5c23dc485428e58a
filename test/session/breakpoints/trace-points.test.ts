import { expect, test } from 'vitest';
import { runHeadless } from '../../support/cli.js';
import { Editor } from '../../support/editor.js';
import { describeEachDebugger } from '../../support/peers.js';
import { buildTour, tourFinished } from '../../support/programs.js';
import { useSandbox } from '../../support/use-sandbox.js';

describeEachDebugger('trace points and hit counts', (debuggerOption) => {
  /** Runs the tour with breakpoints at these markers. */
  async function startTour(marked: Record<string, object>) {
    const sandbox = useSandbox();
    const tour = sandbox.stage(await buildTour());
    const breakpoints = Object.entries(marked).map(([marker, rest]) => ({ ...tour.at(marker), ...rest }));
    const args = { processName: tour.exe, debugger: debuggerOption, breakOnAttach: 'never' };
    const editor = await Editor.attach(sandbox, args, breakpoints);
    const traces = () => editor.reports('trace').map(({ message }) => message);
    return { tour, editor, traces, target: sandbox.start(tour.exe) };
  }

  test('a trace point prints with its file and line, and the client sees no stop', async () => {
    const { tour, editor, traces, target } = await startTour({ loop: { logMessage: '{{{index}}} makes { total }' } });
    await editor.event('terminated');
    expect(traces()).toEqual(['{1} makes 0', '{2} makes 1', '{3} makes 3', '{4} makes 6', '{5} makes 10']);
    const { file, line } = tour.at('loop');
    expect(editor.events('output')).toContainEqual(
      expect.objectContaining({
        output: `${file}:${line}: {1} makes 0\n`,
        source: { name: 'Program.cs', path: file },
        line,
      }),
    );
    expect([...editor.events('stopped'), ...editor.events('continued')]).toEqual([]);
    expect(await target.ended).toMatchObject(tourFinished);
  });

  test('--trace and --break may share a line, and a hole that fails says why', async () => {
    const sandbox = useSandbox();
    const tour = sandbox.stage(await buildTour());
    const { file, line } = tour.at('print');
    const flags = [
      '--trace',
      `${file}:${line}=a=b {total} {nothing}`,
      '--break',
      `${file}:${line}`,
      '--break-on-attach',
      'never',
    ];
    const { events } = await runHeadless(sandbox, [
      '--wait',
      tour.exe,
      '--debugger',
      debuggerOption,
      ...flags,
      '--',
      tour.exe,
    ]);
    const [{ pid }] = events('attached');
    expect(events('trace')).toEqual([
      { event: 'trace', pid, file, line, message: expect.stringMatching(/^a=b 66 <.*nothing.*>$/) },
    ]);
    expect(events('stopped')).toMatchObject([{ reason: 'breakpoint', locals: { total: '66' } }]);
  });

  test('a hit count counts the hits that meet the condition', async () => {
    const { editor } = await startTour({ loop: { condition: 'index > 1', hitCondition: '%2' } });
    expect(await editor.stop()).toMatchObject({ reason: 'breakpoint', hitBreakpointIds: [1] });
    expect(await editor.evaluate('index')).toBe('3');
    await editor.go();
    expect(await editor.evaluate('index')).toBe('5');
  });

  test('a function breakpoint has a hit count too', async () => {
    const { editor } = await startTour({ first: {} });
    await editor.stop();
    await editor.request('setFunctionBreakpoints', { breakpoints: [{ name: 'Same', hitCondition: '3' }] });
    expect((await editor.go()).name).toBe('Program.Same()');
    expect(await editor.evaluate('number')).toBe('1');
  });

  test('a hit condition that makes no sense leaves its breakpoint unverified, and says what would', async () => {
    const { tour, editor } = await startTour({ first: {} });
    await editor.stop();
    expect(await editor.setBreakpoints(tour.source(), [{ ...tour.at('loop'), hitCondition: 'often' }])).toMatchObject([
      { verified: false, message: expect.stringMatching(/"often".*>=5/) },
    ]);
    await editor.resume();
    await editor.event('terminated');
    expect(editor.events('stopped')).toHaveLength(1);
  });

  const trace = { logMessage: 'passed' };
  test.for([
    ['over a call that traces', 'call', 'next', 'same', 'after-call', 2],
    ['over a line during which another thread traces', 'thread', 'next', 'same', 'after-thread', 1],
    ['over an await whose continuation traces', 'await', 'next', 'continuation', 'after-await', 1],
    ['onto a trace point', 'call', 'next', 'after-call', 'after-call', 1],
    ['into a method that starts with a trace point', 'call', 'stepIn', 'twice', 'twice', 1],
    ['out past calls that trace', 'twice-body', 'stepOut', 'same', 'call', 2],
    ['out past a trace point in the same method', 'twice-body', 'stepOut', 'twice-return', 'call', 1],
  ] as const)('a step %s ends where it would have', async ([, from, command, traced, to, count]) => {
    const { tour, editor, traces } = await startTour({ [from]: {}, [traced]: trace });
    await editor.stop();
    const before = traces().length;
    expect(await editor.go(command)).toMatchObject({ reason: 'step', ...tour.at(to) });
    expect(traces().length - before).toBe(count);

    await editor.resume();
    await editor.event('terminated');
    expect(editor.events('stopped'), 'no breakpoint of the step is left').toHaveLength(2);
    expect(traces()).toHaveLength(traced === 'same' ? 4 : 1);
  });

  test('a real breakpoint still interrupts a step', async () => {
    const { tour, editor } = await startTour({ call: {}, same: trace, 'twice-return': {} });
    await editor.stop();
    expect(await editor.go('next')).toMatchObject({ reason: 'breakpoint', ...tour.at('twice-return') });
    await editor.resume();
    await editor.event('terminated');
    expect(editor.events('stopped')).toHaveLength(2);
  });
});
