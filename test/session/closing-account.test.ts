// @module-tag slow
import { expect, test } from 'vitest';
import { runHeadless, startHeadless } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { describeEachDebugger } from '../support/peers.js';
import { breakAt } from '../support/plugin.js';
import { buildBlink, buildWaiter, startWaiter } from '../support/programs.js';
import { usePlugin } from '../support/use-plugin.js';
import { useSandbox } from '../support/use-sandbox.js';

const plugin = usePlugin('Counted');
const notice = (code: string, message: RegExp) => ({ code, message: expect.stringMatching(message) });

describeEachDebugger('a session ends by saying', (debuggerOption) => {
  test('why each breakpoint that never fired did not, and nothing of those that did', async () => {
    const sandbox = useSandbox();
    const { file } = plugin.print;
    const args = {
      processName: plugin.host.exe,
      command: [plugin.host.exe, 'path', plugin.dll],
      debugger: debuggerOption,
    };
    const editor = await Editor.attach(sandbox, { ...args, breakOnAttach: 'never' }, [
      plugin.unused,
      { ...plugin.entry, logMessage: 'here' },
      { file, line: plugin.entry.line + 1, condition: 'round == 2' },
      plugin.print,
      { file, line: 500 },
      { file: '/src/Other.cs', line: 1 },
    ]);
    await editor.stop();
    await editor.resume();
    await editor.event('terminated');

    expect(editor.reports('notice')).toMatchObject([
      { ...notice('breakpoint-unreached', /Plugin.cs:5 was bound, but never reached\.$/), file },
      notice('breakpoint-unreached', /Plugin.cs:10 was bound, but never reached with its condition met/),
      notice('breakpoint-unbound', /Plugin.cs:500 was never bound\. Check that the line has code/),
      notice('breakpoint-unbound', /Other.cs:1 was never bound: no code .* was loaded.* without naming a program/),
    ]);
  });

  test('once, what no child session has reached', async () => {
    const flags = ['--all', ...breakAt(plugin.print), ...breakAt(plugin.unused), '--break-function', 'Plugin.Run'];
    const command = ['sh', '-c', '"$0" path "$1"; "$0" path "$1"', plugin.host.exe, plugin.dll];
    const { events } = await runHeadless(useSandbox(), [...flags, '--debugger', debuggerOption, '--', ...command]);
    expect(events('stopped')).toHaveLength(4);
    expect(events('notice')).toMatchObject([notice('breakpoint-unreached', /Plugin.cs:5 was bound/)]);
  });
});

test('later runs of a command that went undebugged are counted, with the flag that takes them', async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(await buildBlink());
  const { events, exitCode } = await runHeadless(sandbox, ['--wait', exe, '--', 'sh', '-c', '"$0"; "$0"; "$0"', exe]);
  expect([exitCode, events('attached').length]).toEqual([7, 1]);
  expect(events('notice')).toMatchObject([notice('undebugged', /^2 more matches ran without a debugger.*--all/)]);
});

test('a warm server that was passed over is named, and --existing takes it', async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(await buildWaiter());
  const { pid } = await startWaiter(sandbox, exe);
  const passed = await runHeadless(sandbox, ['--wait', exe, '--', 'sh', '-c', '"$0" </dev/null', exe]);
  expect(passed.events('notice')).toMatchObject([notice('already-running', new RegExp(`pid ${pid}\\).*--existing`))]);

  const taking = startHeadless(sandbox, ['--wait', exe, '--existing', '--', 'true']);
  expect(await taking.next('attached')).toMatchObject({ pid });
});

test('whoever leaves at a stop is not told of the breakpoints after it', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const editor = await Editor.attach(sandbox, { processName: blink.exe }, [blink.at('print')]);
  sandbox.start(blink.exe);
  await editor.stop();
  await editor.disconnect();
  expect(editor.reports('notice')).toEqual([]);
});
