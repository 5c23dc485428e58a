import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runHeadless, startHeadless } from '../../support/cli.js';
import { Editor } from '../../support/editor.js';
import { buildFixture } from '../../support/fixtures.js';
import { describeEachDebugger } from '../../support/peers.js';
import { buildBlink, buildWaiter, startWaiter } from '../../support/programs.js';
import { useSandbox } from '../../support/use-sandbox.js';

const entryForms = [
  ['top-level statements', 'EntryForms', 'TopLevel.cs'],
  ['top-level statements that await', 'EntryForms', 'TopLevelAsync.cs'],
  ['an async Main in a nested class', 'EntryForms', 'AsyncMain.cs'],
  ['an expression-bodied Main that returns a task', 'EntryForms', 'ExpressionBodied.cs'],
  ['an F# entry point', 'EntryFSharp', 'Explicit.fs'],
  ['an F# program with no entry point', 'EntryFSharp', 'Implicit.fs'],
  ['a Visual Basic Main', 'EntryBasic', 'Program.vb'],
];

describeEachDebugger('the break on attach', (debuggerOption, debuggerName) => {
  const flags = ['--debugger', debuggerOption];

  test('stops an unmodified program before its first statement, and lets it finish', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const editor = await Editor.attach(sandbox, { processName: blink.exe, debugger: debuggerOption });
    const target = sandbox.start(blink.exe);

    expect(await editor.stop()).toMatchObject({ reason: 'entry', name: 'Program.Main()', ...blink.at('entry') });
    expect(await editor.evaluate('answer')).toBe('0');
    expect(target.lines.all).toEqual([]);
    expect(editor.reports('attached')).toEqual([
      { event: 'attached', pid: target.pid, program: blink.dll, hold: 'gate', debugger: debuggerName },
    ]);

    await editor.resume();
    expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
    await editor.event('terminated');
    expect(editor.events('breakpoint'), 'the hidden breakpoint').toEqual([]);
    expect(editor.events('exited'), 'an exit code that nobody knows').toEqual([]);
    expect(await editor.disconnect()).toMatchObject({ exitCode: 0, stderr: '' });
    expect(editor.events('terminated')).toHaveLength(1);
  });

  for (const [form, project, file] of entryForms) {
    // The compiler of F# takes seconds to start.
    const tags = project === 'EntryFSharp' ? ['slow'] : [];
    test(`finds the first line of ${form}`, { tags }, async () => {
      const sandbox = useSandbox();
      const program = sandbox.stage(await buildFixture(project, { properties: { Form: file.split('.')[0] } }));
      const { events, exitCode } = await runHeadless(sandbox, ['--wait', program.exe, ...flags, '--', program.exe]);
      expect(events('stopped').map(({ reason, frames }) => ({ reason, ...frames[0] }))).toMatchObject([
        { reason: 'entry', ...program.at('entry', file) },
      ]);
      expect(exitCode).toBe(7);
    });
  }

  test('reads symbols that are embedded', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink({ DebugType: 'embedded' }));
    const { events } = await runHeadless(sandbox, ['--wait', blink.exe, ...flags, '--', blink.exe]);
    expect(events('stopped')).toMatchObject([{ reason: 'entry', frames: [blink.at('entry')] }]);
  });

  test.for(['gate', 'hook'])('says so and pauses when there are no symbols, held by the %s', async (hold) => {
    const sandbox = useSandbox();
    const waiter = sandbox.stage(await buildWaiter());
    rmSync(`${waiter.exe}.pdb`);
    const holdFlags = hold === 'hook' ? ['--no-gate'] : [];
    const proxy = startHeadless(sandbox, ['--wait', waiter.exe, ...flags, ...holdFlags, '--', waiter.exe]);
    expect(await proxy.next('attached')).toMatchObject({ hold });
    expect((await proxy.next('notice')).message).toMatch(/Waiter\.dll has no symbols\. .*DebugType.* Pausing/);
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'pause' });
    proxy.child.stdin.end();
    expect(await proxy.ended).toMatchObject({ exitCode: 7, stderr: 'ready' });
  });

  test('stops in a Release build, or says why it cannot', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink({ Configuration: 'Release' }));
    const { events, exitCode } = await runHeadless(sandbox, ['--wait', blink.exe, ...flags, '--', blink.exe]);
    if (debuggerName === 'builtin') expect(events('stopped')).toMatchObject([{ reason: 'entry' }]);
    else expect(events('notice')[0].message).toMatch(/Blink\.dll is a Release build.*"builtin"/);
    expect(exitCode).toBe(7);
  });

  test("makes one stop of the entry and the user's breakpoint there, whose condition is false", async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const breakpoints = [
      { file: blink.source(), line: blink.at('entry').line - 1, condition: 'answer == 1' },
      { ...blink.at('first'), condition: 'answer == 1' },
      { ...blink.at('print'), condition: 'answer == 42' },
    ];
    const editor = await Editor.attach(sandbox, { processName: blink.exe, debugger: debuggerOption }, breakpoints);
    sandbox.start(blink.exe);
    expect(await editor.stop()).toMatchObject({ reason: 'entry', ...blink.at('entry') });
    expect(await editor.go()).toMatchObject({ reason: 'breakpoint', ...blink.at('print') });
    expect(new Set(editor.events('breakpoint').map(({ breakpoint }) => breakpoint.id))).toEqual(new Set([1, 2, 3]));
  });

  test("keeps the user's breakpoint on the entry line, and does not stop there twice", async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const editor = await Editor.attach(sandbox, { processName: blink.exe, debugger: debuggerOption }, [
      blink.at('entry'),
      blink.at('print'),
    ]);
    sandbox.start(blink.exe);
    expect(await editor.stop()).toMatchObject({ reason: 'entry', hitBreakpointIds: [1] });
    expect(await editor.go()).toMatchObject({ reason: 'breakpoint', ...blink.at('print') });
  });

  test("stops only at the user's breakpoints with breakOnAttach never", async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const breakFlags = ['--break-on-attach', 'never', '--break', `Program.cs:${blink.at('print').line}`];
    const { events } = await runHeadless(sandbox, ['--wait', blink.exe, ...flags, ...breakFlags, '--', blink.exe]);
    expect(events('stopped')).toMatchObject([{ reason: 'breakpoint', locals: { answer: '42' } }]);
  });

  test('pauses a program that was already running, and leaves it running', async () => {
    const sandbox = useSandbox();
    const waiter = sandbox.stage(await buildWaiter());
    const target = await startWaiter(sandbox, waiter.exe);
    const editor = await Editor.attach(sandbox, { processId: String(target.pid), debugger: debuggerOption }, [
      waiter.at('echo'),
    ]);
    expect(await editor.stop()).toMatchObject({ reason: 'pause' });
    expect(editor.reports('attached')).toMatchObject([{ hold: 'none' }]);

    target.child.stdin.write('one\n');
    expect(await editor.go()).toMatchObject({ reason: 'breakpoint', ...waiter.at('echo') });
    await editor.request('disconnect', { terminateDebuggee: true });
    target.child.stdin.end('two\n');
    expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'ready\necho one\necho two' });
  });

  test('attaches anyway when nothing holds the program, and says that start-up code may have run', async () => {
    const sandbox = useSandbox();
    const waiter = sandbox.stage(await buildWaiter());
    const editor = await Editor.attach(sandbox, { processName: waiter.exe, gate: false, debugger: debuggerOption });
    const target = sandbox.start(waiter.exe);
    expect(await editor.report('attached')).toMatchObject({ hold: 'none' });
    expect((await editor.report('notice')).message).toContain('start-up code may have run');
    expect(['entry', 'pause']).toContain((await editor.stop()).reason);
    await editor.disconnect();
    target.child.stdin.end();
    expect(await target.ended).toMatchObject({ exitCode: 7 });
  });
});
