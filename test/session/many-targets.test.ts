import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { connectTcp, editorOn } from '../servers/sockets.js';
import { runHeadless, startCli, startHeadless } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { debuggersOf, filesLeftBy } from '../support/leftovers.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink, buildWaiter } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';

describeEachDebugger('reattach', (debuggerOption) => {
  test.for([
    ['first', 1],
    ['always', 5],
    ['never', 0],
  ] as const)(
    'misses none of five runs back to back, and with breakOnAttach %s breaks in %i',
    { tags: ['slow'] },
    async ([when, entries]) => {
      const sandbox = useSandbox();
      const blink = sandbox.stage(await buildBlink());
      const { file, line } = blink.at('print');
      const flags = [
        '--debugger',
        debuggerOption,
        '--reattach',
        '--break-on-attach',
        when,
        '--break',
        `${file}:${line}`,
      ];
      const script = 'for run in 1 2 3 4 5; do DOTNET_STARTUP_HOOKS= "$0"; done; exit 3';
      const { events, exitCode } = await runHeadless(sandbox, [
        '--wait',
        blink.exe,
        ...flags,
        '--',
        'sh',
        '-c',
        script,
        blink.exe,
      ]);

      const pids = events('attached').map(({ pid }) => pid);
      const stopped = (why: string) => events('stopped').flatMap(({ reason, pid }) => (reason === why ? pid : []));
      expect(new Set(pids).size).toBe(5);
      expect(stopped('breakpoint')).toEqual(pids);
      expect(stopped('entry')).toEqual(pids.slice(0, entries));
      expect(events('exited').map(({ pid }) => pid)).toEqual(pids);
      expect([exitCode, ...debuggersOf(sandbox)]).toEqual([3]);
    },
  );

  test('between runs the client has no threads and pending breakpoints, and a second match meanwhile runs on', async () => {
    const sandbox = useSandbox();
    const waiter = sandbox.stage(await buildWaiter());
    const args = { processName: waiter.exe, debugger: debuggerOption, reattach: true };
    const editor = await Editor.attach(sandbox, args, [waiter.at('echo')]);
    const first = sandbox.start(waiter.exe);
    await editor.stop();

    const second = sandbox.start(waiter.exe);
    await second.lines.next((line) => line === 'ready');
    expect((await editor.report('notice')).message).toMatch(`(pid ${second.pid}) was passed over`);

    first.child.stdin.end();
    await editor.resume();
    await editor.report('waiting');
    expect(editor.events('thread')).toContainEqual({ reason: 'exited', threadId: editor.threadId });
    expect(editor.events('breakpoint').at(-1).breakpoint).toMatchObject({ id: 1, verified: false });
    expect(editor.events('terminated')).toEqual([]);
  });
});

describeEachDebugger('all', (debuggerOption) => {
  test('stops each of the eight runs of a tool in a parallel MSBuild', { tags: ['slow'] }, async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    writeFileSync(
      `${sandbox.folder}/parallel.proj`,
      `<Project>
        <ItemGroup>
          <Part Include="1;2;3;4;5;6;7;8" />
        </ItemGroup>
        <Target Name="All">
          <ItemGroup><Job Include="$(MSBuildProjectFullPath)" AdditionalProperties="Part=%(Part.Identity)" /></ItemGroup>
          <MSBuild Projects="@(Job)" Targets="Tool" BuildInParallel="true" />
        </Target>
        <Target Name="Tool"><Exec Command="app/Blink $(Part); test $? = 7" /></Target>
      </Project>`,
    );
    const build = ['dotnet', 'msbuild', 'parallel.proj', '-m:4', '-nodeReuse:false'];
    const { events, exitCode, stderr } = await runHeadless(sandbox, [
      '--wait',
      blink.exe,
      '--all',
      '--debugger',
      debuggerOption,
      '--',
      ...build,
    ]);

    const pidsOf = (name: string) =>
      events(name)
        .map(({ pid }) => pid)
        .sort();
    expect(new Set(pidsOf('attached')).size).toBe(8);
    expect([pidsOf('stopped'), pidsOf('exited')]).toEqual([pidsOf('attached'), pidsOf('attached')]);
    expect(events('stopped')).toMatchObject(Array(8).fill({ reason: 'entry' }));
    expect([exitCode, stderr.match(/blink 42/g)?.length, ...filesLeftBy(sandbox, pidsOf('attached'))]).toEqual([0, 8]);
  });

  test('holds each match until its child session, in another process, is ready; those past the limit run on', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const parent = Editor.open(sandbox);
    const args = { type: 'my-type', processName: blink.exe, all: true, maxTargets: 1, debugger: debuggerOption };
    await parent.configure(args, [], { supportsStartDebuggingRequest: true });
    await parent.report('waiting');
    const target = sandbox.start(blink.exe);
    const { configuration, request } = await parent.childRequest();
    expect([request, configuration]).toMatchObject(['attach', { type: 'my-type', name: `Blink (pid ${target.pid})` }]);

    expect(await sandbox.start(blink.exe).ended).toMatchObject({ exitCode: 7 });
    expect((await parent.report('notice')).message).toContain('allows only 1 at once');
    expect(target.lines.all).toEqual([]);

    const child = await Editor.attach(sandbox, configuration, [blink.at('print')]);
    expect(await child.stop()).toMatchObject({ reason: 'entry' });
    expect((await child.event('breakpoint')).breakpoint.id).toBe(100_000);
    await parent.disconnect();
    expect(await child.go()).toMatchObject(blink.at('print'));
    await child.disconnect();
    expect(await target.ended).toMatchObject({ exitCode: 7 });
  });
});

test('a match whose child session the client refuses runs on', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const parent = Editor.open(sandbox);
  await parent.configure({ processName: blink.exe, all: true }, [], { supportsStartDebuggingRequest: true });
  await parent.report('waiting');
  const target = sandbox.start(blink.exe);
  const { seq, command } = await parent.messages.next(({ type }) => type === 'request');
  parent.write({ type: 'response', request_seq: seq, command, success: false, message: 'no' });
  expect(await target.ended).toMatchObject({ exitCode: 7 });
  expect((await parent.report('notice')).message).toContain('runs on without a debugger');
});

test('of two proxies after one process, one takes it and the other takes the next', async () => {
  const sandbox = useSandbox();
  const waiter = sandbox.stage(await buildWaiter());
  const proxies = [1, 2].map(() => startHeadless(sandbox, ['--wait', waiter.exe]));
  await Promise.all(proxies.map((proxy) => proxy.next('waiting')));
  const stops = proxies.map((proxy) => proxy.next('stopped'));
  const first = sandbox.start(waiter.exe);
  expect(await Promise.race(stops)).toMatchObject({ pid: first.pid, reason: 'entry' });
  const loser = proxies.find((proxy) => proxy.events('attached').length === 0)!;
  expect((await loser.next('notice')).message).toContain('another attach-proxy has it');

  const second = sandbox.start(waiter.exe);
  expect((await Promise.all(stops)).map(({ pid }) => pid).sort()).toEqual([first.pid, second.pid].sort());
});

test("an adapter's own flags are defaults for the parent session, and not for its children", async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const open = () => new Editor(startCli(sandbox, ['--all'], { raw: true }));
  const [parent, child] = [open(), open()];
  await parent.configure({ processName: blink.exe, command: [blink.exe] }, [], { supportsStartDebuggingRequest: true });
  const { configuration } = await parent.childRequest();
  await child.configure(configuration);
  expect(await child.stop()).toMatchObject({ reason: 'entry' });
  await child.resume();
  expect(await parent.report('commandExited')).toMatchObject({ exitCode: 7 });
});

test('a child session runs no code in its target if the parent may not', async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(await buildBlink());
  const [parent, child] = [Editor.open(sandbox), Editor.open(sandbox)];
  const options = { processName: exe, command: [exe], all: true, runCode: false };
  await parent.configure(options, [], { supportsStartDebuggingRequest: true });
  await child.configure((await parent.childRequest()).configuration);
  await child.stop();
  await expect(child.evaluate('Guid.NewGuid()')).rejects.toThrow('--no-run-code');
  await child.resume();
  expect(await parent.report('commandExited')).toMatchObject({ exitCode: 7 });
});

test("a server's default command is run by the parent session alone", async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const flags = ['--port', '0', '--token', 't', '--wait', blink.exe, '--all'];
  const server = startHeadless(sandbox, [...flags, '--', 'sh', '-c', 'echo run >>runs; "$0"', blink.exe]);
  const { port } = await server.next('listening');
  const [parent, child] = [editorOn(await connectTcp(port)), editorOn(await connectTcp(port))];
  await parent.configure({ token: 't' }, [], { supportsStartDebuggingRequest: true });
  await child.configure((await parent.childRequest()).configuration);
  await child.stop();
  await child.resume();
  await parent.event('terminated');
  expect(readFileSync(`${sandbox.folder}/runs`, 'utf8')).toBe('run\n');
});
