import { describe, expect, test } from 'vitest';
import { Editor } from '../support/editor.js';
import { debuggersOf, until } from '../support/leftovers.js';
import { dncdbg } from '../support/peers.js';
import { buildBlink, buildSurvivor, buildWaiter, startWaiter } from '../support/programs.js';
import { standIn } from '../support/stand-in.js';
import { useSandbox } from '../support/use-sandbox.js';
import { planRounds, playRound } from '../faults/round.js';

test("each of netcoredbg's messages ends its line, and what the program logs is left as it is", async () => {
  const sandbox = useSandbox();
  const { pid } = await startWaiter(sandbox, sandbox.stage(await buildWaiter()).exe);
  const { options } = standIn(sandbox, 'plain', 'netcoredbg');
  const editor = await Editor.attach(sandbox, { ...options, processId: pid, breakOnAttach: 'never' });
  const shown = async (category: string, output: string) => {
    await editor.request('vendor/emit', { event: 'output', body: { category, output } });
    return (await editor.event('output', (body) => body.category === category)).output;
  };
  const outputs = [await shown('stderr', 'one'), await shown('stderr', 'two\n'), await shown('stdout', 'half a')];
  expect(outputs).toEqual(['one\n', 'two\n', 'half a']);
});

describe('a debugger that answers before it has attached', () => {
  async function untilAnswered(debuggerTimeout: number) {
    const sandbox = useSandbox();
    const { exe } = sandbox.stage(await buildBlink());
    const { options, received } = standIn(sandbox, 'answers-early');
    const editor = await Editor.attach(sandbox, { ...options, processName: exe, debuggerTimeout });
    await editor.event('capabilities');
    const target = sandbox.start(exe);
    await until('it has answered', () => received().at(-1).command === 'configurationDone');
    return { sandbox, editor, target };
  }

  test('is waited for with the target held, and the user is warned', async () => {
    const { sandbox, editor, target } = await untilAnswered(60);
    await expect(editor.request('vendor/echo')).rejects.toThrow('none is attached');
    expect(target.lines.all).toEqual([]);

    process.kill(debuggersOf(sandbox)[0].pid, 'SIGUSR2');

    await editor.report('attached');
    expect(editor.reports('notice')).toMatchObject([{ code: 'debugger-answered-early' }]);
    expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
  });

  test('and never does, is refused, and the program runs on', async () => {
    const { editor, target } = await untilAnswered(3);
    expect((await editor.report('error')).message).toMatch(
      /said that it had attached to Blink .* but had not within 3 s/,
    );
    expect(editor.reports('attached')).toEqual([]);
    expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
  });
});

describe('(dncdbg)', { tags: ['dncdbg'] }, () => {
  test.for(['Debug', 'Release'])('stops on the first line of a %s build, and then at a breakpoint', async (kind) => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink(kind === 'Release' ? { Configuration: kind } : undefined));
    const breakpoints = [{ file: blink.source(), line: blink.at('print').line + 1 }];
    const editor = await Editor.attach(sandbox, { processName: blink.exe, debugger: dncdbg }, breakpoints);
    const target = sandbox.start(blink.exe);

    expect(await editor.stop()).toMatchObject({ reason: 'entry', file: blink.source() });
    expect(await editor.go()).toMatchObject({ reason: 'breakpoint', ...breakpoints[0] });
    await editor.disconnect();

    expect([editor.reports('attached')[0].debugger, editor.reports('notice')]).toEqual(['dncdbg', []]);
    expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'blink 42' });
  });

  test.for(planRounds(1, 1).slice(0, 8))('lets the program finish after $ending while $state', async (plan) => {
    await playRound(plan, await buildSurvivor(), dncdbg!);
  });
});
