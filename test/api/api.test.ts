import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { processesOf } from '../support/leftovers.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink, buildTour, buildWaiter } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';
import { open } from './rig.js';

describeEachDebugger('the Node API', (debuggerOption, name) => {
  test('is armed once startSession resolves, and stops, evaluates and continues', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const breakpoints = [{ file: 'Program.cs', line: blink.at('print').line }];
    const { session, report } = await open(sandbox, { processName: blink.exe, breakpoints, debugger: debuggerOption });
    const { pid, ended } = sandbox.start(blink.exe);

    expect(await session.nextStop()).toMatchObject({ pid, reason: 'entry', frames: [blink.at('entry')] });
    expect(await report('attached')).toMatchObject({ pid, hold: 'gate', debugger: name });
    await session.continue();
    expect(await session.nextStop()).toMatchObject({ reason: 'breakpoint', locals: { answer: '42' } });
    expect(await session.evaluate('answer + 1')).toBe('43');
    await expect(session.evaluate('nothing')).rejects.toMatchObject({ code: 'request-failed' });
    expect((await session.request('stackTrace')).stackFrames[0].line).toBe(blink.at('print').line);
    await session.continue();

    await expect(session.nextStop()).rejects.toThrow(`The target (pid ${pid}) has ended.`);
    expect(await ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
    expect(await session.ended).toEqual({});
  });

  test('steps in, over and out', async () => {
    const sandbox = useSandbox();
    const tour = sandbox.stage(await buildTour());
    const options = { processName: tour.exe, breakOnAttach: false, breakpoints: [tour.at('call')] };
    const { session } = await open(sandbox, { ...options, debugger: debuggerOption });
    sandbox.start(tour.exe);
    await session.nextStop();

    const route = [
      ['stepIn', 'twice'],
      ['stepOver', 'twice-body'],
      ['stepOver', 'twice-return'],
      ['stepOut', 'call'],
    ] as const;
    for (const [step, marker] of route) {
      await session[step]();
      const { reason, frames } = await session.nextStop();
      expect({ reason, ...frames[0] }).toMatchObject({ reason: 'step', ...tour.at(marker) });
    }
  });

  test('stops in a function by name, and where an exception is thrown', async () => {
    const sandbox = useSandbox();
    const tour = sandbox.stage(await buildTour());
    const options = { breakOnAttach: false, functionBreakpoints: ['Twice'], breakOnThrow: true };
    const { session } = await open(sandbox, { ...options, processName: tour.exe, debugger: debuggerOption });
    sandbox.start(tour.exe);

    expect((await session.nextStop()).frames[0]).toMatchObject(tour.at('twice'));
    await session.continue();
    expect(await session.nextStop()).toMatchObject({
      reason: 'exception',
      exception: { type: 'System.InvalidOperationException', message: expect.stringContaining('on purpose') },
    });
  });

  test('attaches and traces a whole run while the event loop is blocked', async () => {
    const sandbox = useSandbox();
    const tour = sandbox.stage(await buildTour());
    // This is more than a pipe holds, so a proxy that waited for its reader would hang here.
    const padding = '.'.repeat(100_000);
    const breakpoints = [{ ...tour.at('loop'), logMessage: `{index}${padding}` }];
    const options = { processName: tour.exe, breakOnAttach: false, breakpoints };
    const { session, reports } = await open(sandbox, { ...options, debugger: debuggerOption });

    expect(spawnSync(tour.exe, { timeout: 60_000, killSignal: 'SIGKILL' }).status).toBe(7);
    await session.ended;
    const traces = reports.all.flatMap((each) => (each.event === 'trace' ? each.message.replace(padding, '') : []));
    expect(traces).toEqual(['1', '2', '3', '4', '5']);
  });

  test('rejects what is asked of a target that was killed at a stop', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const { session } = await open(sandbox, { processName: blink.exe, debugger: debuggerOption });
    const { child } = sandbox.start(blink.exe);
    await session.nextStop();

    child.kill('SIGKILL');
    const gone = { code: 'not-attached' };
    await expect(session.nextStop()).rejects.toMatchObject(gone);
    await expect(session.evaluate('1')).rejects.toMatchObject(gone);
    await expect(session.continue()).rejects.toMatchObject(gone);
    await session.ended;
    await expect(session.request('threads')).rejects.toMatchObject(gone);
  });

  test('leaves nothing but the target running after close', async () => {
    const sandbox = useSandbox();
    const waiter = sandbox.stage(await buildWaiter());
    const { session } = await open(sandbox, { processName: waiter.exe, debugger: debuggerOption });
    const target = sandbox.start(waiter.exe);
    await session.nextStop();
    expect(processesOf(sandbox)).toHaveLength(name === 'netcoredbg' ? 4 : 3);

    await session.close();
    expect(processesOf(sandbox)).toMatchObject([{ pid: target.pid }]);
    target.child.stdin.end();
    expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'ready' });
  });

  test('pauses a running process by its id', async () => {
    const sandbox = useSandbox();
    const { pid, lines } = sandbox.start((await buildWaiter()).exe);
    await lines.next((line) => line === 'ready');
    const { session } = await open(sandbox, { processId: pid, debugger: debuggerOption });
    expect(await session.nextStop()).toMatchObject({ pid, reason: 'pause' });
  });

  test('with reattach, gives the stops of one run after another', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const options = { processName: blink.exe, reattach: true, breakOnAttach: 'always' } as const;
    const { session } = await open(sandbox, { ...options, debugger: debuggerOption });

    for (let run = 0; run < 3; run++) {
      const stop = session.nextStop();
      const { pid, ended } = sandbox.start(blink.exe);
      expect(await stop).toMatchObject({ pid, reason: 'entry' });
      await session.continue();
      expect((await ended).exitCode).toBe(7);
    }
  });

  test('with all, holds several targets, each moved by its own stop', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const options = { processName: blink.exe, all: true, breakOnAttach: false, breakpoints: [blink.at('print')] };
    const { session } = await open(sandbox, { ...options, debugger: debuggerOption });
    const targets = ['a', 'b'].map((argument) => sandbox.start(blink.exe, [argument]));

    const stops = await Promise.all([session.nextStop(), session.nextStop()]);
    const [first, second] = targets.map(({ pid }) => stops.find((stop) => stop.pid === pid)!);
    expect(await session.evaluate('args[0]', first)).toBe('"a"');
    await session.continue(first);
    expect((await targets[0]!.ended).exitCode).toBe(7);
    expect(await session.evaluate('args[0]', second)).toBe('"b"');

    await session.close();
    expect((await targets[1]!.ended).exitCode).toBe(7);
    expect(processesOf(sandbox)).toEqual([]);
  });
});
