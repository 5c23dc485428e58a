// Sessions that name assemblies, or leave that to their breakpoints.
// @module-tag slow
import { existsSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startSession } from '../../adapter/api/index.js';
import { runHeadless, startHeadless } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { debuggersOf, until } from '../support/leftovers.js';
import { describeEachDebugger } from '../support/peers.js';
import { breakAt } from '../support/plugin.js';
import { buildBlink } from '../support/programs.js';
import { writeBlink } from '../support/projects.js';
import { usePlugin } from '../support/use-plugin.js';
import { useSandbox } from '../support/use-sandbox.js';

const plugin = usePlugin('Beside');

/** A shell script, in which `"$0" path "$1"` is a host that runs the plug-in. */
const script = (text: string) => ['sh', '-c', text, plugin.host.exe, plugin.dll];

describeEachDebugger('a breakpoint alone', (debuggerOption) => {
  test('stops in each process of the command that loads its code, side by side, and nowhere else', async () => {
    const sandbox = useSandbox();
    const command = script('"$0" path "$1" & "$0" bytes "$1" & "$0" read "$1" & wait; "$0" path "$1"');
    const { events, exitCode } = await runHeadless(sandbox, [
      ...breakAt(plugin.print),
      '--debugger',
      debuggerOption,
      '--',
      ...command,
    ]);

    expect(events('attached')).toMatchObject(Array(3).fill({ assembly: 'Beside', hold: 'hook' }));
    expect(events('stopped')).toMatchObject(Array(3).fill({ reason: 'breakpoint', locals: { score: '10' } }));
    expect([exitCode, events('exited').length, events('notice')]).toEqual([7, 3, []]);
  });

  test('lets go of the hosts that outlive the command, unharmed', async () => {
    const sandbox = useSandbox();
    const lasting = '{ "$0" path "$1" wait - again - <&3; echo "ended with $?"; }';
    const command = script(
      `exec 3<&0; mkfifo a b; ${lasting} | tee -p a & ${lasting} | tee -p b & for f in a b; do grep -q ready $f; done`,
    );
    const proxy = startHeadless(sandbox, [...breakAt(plugin.print), '--debugger', debuggerOption, '--', ...command]);
    expect(await new Promise((resolve) => proxy.child.on('exit', resolve))).toBe(0);
    expect(debuggersOf(sandbox)).toEqual([]);

    proxy.child.stdin.end();
    const { stderr } = await proxy.ended;
    expect([proxy.events('stopped').length, stderr.match(/score 20\n|ended with 7/g)?.length]).toEqual([2, 4]);
  });
});

test('a file is found by the end of its path, and the break on attach is there for the asking', async () => {
  const flags = [
    '--break',
    `Plugin.cs:${plugin.print.line}`,
    '--break-on-attach',
    'always',
    '--cwd',
    `${plugin.folder}/..`,
  ];
  const { events } = await runHeadless(useSandbox(), [...flags, '--', ...script('"$0" path "$1"')]);
  expect(events('stopped')).toMatchObject([{ reason: 'entry' }, { reason: 'breakpoint' }]);
});

test('a library as the project stands for its assembly', async () => {
  const { events } = await runHeadless(useSandbox(), ['--project', plugin.folder, '--', ...script('"$0" path "$1"')]);
  expect(events('stopped')).toMatchObject([{ reason: 'entry', frames: { 0: plugin.entry } }]);
});

test('a command in which nothing loads it says so, and lists what did run', async () => {
  const { events, exitCode } = await runHeadless(useSandbox(), [
    ...breakAt(plugin.print),
    '--',
    ...script('"$0" read "$1"'),
  ]);
  expect([exitCode, events('error')[0].code]).toEqual([125, 'no-match']);
  expect(events('error')[0].message).toMatch(
    /^The command failed with status 7 before anything loaded Beside\.\n.*\n {2}PluginHost +\S+$/,
  );
});

test("the folder's startup project still stops on entry, beside the hosts of a breakpoint's library", async () => {
  const sandbox = useSandbox();
  writeBlink(sandbox, 'Blink.csproj');
  const blink = sandbox.stage(await buildBlink(), 'bin/Debug/net');
  const command = script(`"$0" path "$1"; ${blink.exe}`);
  const { events, exitCode } = await runHeadless(sandbox, [...breakAt(plugin.print), '--', ...command]);
  expect(events('waiting')).toMatchObject([{ target: 'whatever loads Beside' }]);
  expect(events('stopped')).toMatchObject([{ reason: 'breakpoint' }, { reason: 'entry', frames: [blink.at('entry')] }]);
  expect(exitCode).toBe(7);
});

test('a breakpoint that is added during the wait widens it', async () => {
  const sandbox = useSandbox();
  writeBlink(sandbox, 'Blink.csproj');
  const editor = await Editor.attach(sandbox, {});
  await editor.setBreakpoints(plugin.print.file, [plugin.print]);
  expect(await editor.report('waiting')).toMatchObject({ assemblies: ['Beside'] });
  sandbox.start(plugin.host.exe, ['path', plugin.dll]);
  expect(await editor.stop()).toMatchObject({ reason: 'breakpoint', ...plugin.print });
});

test('a client with no child sessions gets the hosts one at a time, and hears of those that it misses', async () => {
  const sandbox = useSandbox();
  const editor = await Editor.attach(sandbox, { command: script('mkfifo fifo; read line <fifo') }, [plugin.print]);
  const env = { DOTNET_STARTUP_HOOKS: `${sandbox.home}/hook/AttachProxy.Hook.dll` };
  await until('the command runs', () => existsSync(`${sandbox.folder}/fifo`));
  const startHost = () => sandbox.start(plugin.host.exe, ['path', plugin.dll], { env });

  const first = startHost();
  await editor.stop();
  const missed = startHost();
  expect(await missed.ended).toMatchObject({ exitCode: 7 });
  expect((await editor.report('notice')).message).toMatch(`(pid ${missed.pid}) was passed over`);
  await editor.resume();
  await first.ended;
  startHost();
  await editor.stop();
  await editor.resume();

  await editor.report('exited').then(() => editor.report('exited'));
  writeFileSync(`${sandbox.folder}/fifo`, '\n');
  expect(await editor.report('notice')).toMatchObject({
    code: 'undebugged',
    message: expect.stringMatching(/^1 more match /),
  });
});

test('the API goes on past the end of the first host', async () => {
  const sandbox = useSandbox();
  vi.stubEnv('ATTACH_PROXY_HOME', sandbox.home);
  onTestFinished(() => void vi.unstubAllEnvs());
  const command = script('"$0" path "$1"; "$0" path "$1"');
  const session = await startSession({
    cwd: sandbox.folder,
    command,
    debugger: 'builtin',
    breakpoints: [plugin.print],
  });
  for (let host = 0; host < 2; host++) {
    expect((await session.nextStop()).locals.score).toBe('10');
    await session.continue();
  }
  expect(await session.ended).toEqual({ commandExitCode: 7 });
});
