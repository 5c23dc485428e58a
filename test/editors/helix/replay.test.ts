import { expect, test } from 'vitest';
import { describeEachDebugger } from '../../support/peers.js';
import { buildBlink, buildTour, ranNormally, tourFinished } from '../../support/programs.js';
import { useSandbox } from '../../support/use-sandbox.js';
import { Helix } from './helix.js';

describeEachDebugger("Helix's requests", (debuggerOption) => {
  test('each stop is shown on the thread that stopped, however many threads have come and gone', async () => {
    const sandbox = useSandbox();
    const tour = sandbox.stage(await buildTour());
    const helix = new Helix(sandbox);
    await helix.start({ processName: tour.exe, debugger: debuggerOption }, [tour.at('thread')]);
    await helix.until('waiting');
    const target = sandbox.start(tour.exe);

    await helix.until('stopped');
    expect(helix.cursor).toEqual(tour.at('entry'));
    expect(await helix.go('continue')).toEqual(tour.at('thread'));
    expect(await helix.go('next')).toEqual(tour.at('after-thread'));
    expect([await helix.variables(), await helix.evaluate('total + 1')]).toMatchObject([{ total: '66' }, '67']);
    await helix.enableExceptions();
    expect(await helix.go('continue')).toEqual(tour.at('throw'));
    helix.quit();

    expect(await target.ended).toMatchObject(tourFinished);
  });

  test('a program that is killed at a stop does not hide the next, and ending the session lets that one run on', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const helix = new Helix(sandbox);
    await helix.start({ processName: blink.exe, debugger: debuggerOption, reattach: true }, [blink.at('print')]);
    await helix.until('waiting');
    const first = sandbox.start(blink.exe);
    await helix.until('stopped');
    first.child.kill('SIGKILL');
    await helix.until('exited');

    const second = sandbox.start(blink.exe);
    await helix.until('stopped');
    expect(helix.cursor).toEqual(blink.at('print'));
    await helix.terminate();

    expect(helix.editor.events('terminated')).toHaveLength(1);
    expect(await second.ended).toMatchObject(ranNormally);
  });
});

test('the error that ends a session comes last, because Helix shows only the latest message', async () => {
  const sandbox = useSandbox();
  const helix = new Helix(sandbox);
  await helix.start({ processName: sandbox.token, command: ['false'] });
  await helix.until('terminated');

  const events = helix.editor.messages.all.filter(({ type }) => type === 'event');
  expect(events.slice(-2)).toMatchObject([
    { event: 'terminated' },
    { event: 'output', body: { output: expect.stringContaining('failed with status 1') } },
  ]);
});
