// The .NET 11 runtime, under programs that an older SDK has built.
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { buildCalls, countingDown } from '../agent/rig.js';
import { runHeadless, startCli, startHeadless } from '../support/cli.js';
import { Editor } from '../support/editor.js';
import { buildFixture } from '../support/fixtures.js';
import { startWhileFrozen } from '../support/links.js';
import { buildBlink, buildTour, ranNormally } from '../support/programs.js';
import { installDotnet11, stageOnDotnet11 } from '../support/runtimes.js';
import { useSandbox } from '../support/use-sandbox.js';

let root: string;
beforeAll(async () => void ({ root } = await installDotnet11()));

describe.for(['beside the SDK', 'alone'])('with .NET 11 installed %s', (installed) => {
  const isAlone = installed === 'alone';

  function useMachine(variables: NodeJS.ProcessEnv = {}) {
    const sandbox = useSandbox();
    Object.assign(sandbox.env, variables, isAlone && { PATH: root, DOTNET_ROOT: root });
    return sandbox;
  }

  test('a link leads a program to the gate, with the proxy frozen as it starts', async () => {
    const sandbox = useMachine();
    const blink = await stageOnDotnet11(sandbox, await buildBlink());
    const proxy = startHeadless(sandbox, ['--wait', blink.exe]);
    expect(await proxy.next('waiting')).toMatchObject({ raceFree: true });

    const [target] = await startWhileFrozen(proxy, () => [sandbox.start(blink.exe)]);

    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry', frames: { 0: blink.at('entry') } });
    expect(proxy.events('attached')).toMatchObject([{ hold: 'gate' }]);
    expect(await target.ended).toMatchObject(ranNormally);
  });

  test('a link switches the hook on, as on systems that have no gate', async () => {
    const sandbox = useMachine({ ATTACH_PROXY_WATCHER: 'poll' });
    const blink = await stageOnDotnet11(sandbox, await buildBlink());
    const proxy = startHeadless(sandbox, ['--wait', blink.exe]);
    expect(await proxy.next('waiting')).toMatchObject({ raceFree: true });

    expect(await sandbox.start(blink.exe).ended).toMatchObject(ranNormally);

    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry', frames: { 0: blink.at('entry') } });
    expect(proxy.events('attached')).toMatchObject([{ hold: 'hook' }]);
  });

  test("the hook holds a command's program", async () => {
    const sandbox = useMachine();
    const blink = await stageOnDotnet11(sandbox, await buildBlink());
    const command = [path.join(root, 'dotnet'), blink.dll];

    const { exitCode, events } = await runHeadless(sandbox, ['--no-gate', '--wait', blink.dll, '--', ...command]);

    expect(events('attached')).toMatchObject([{ hold: 'hook' }]);
    expect(events('stopped')).toMatchObject([{ reason: 'entry', frames: { 0: blink.at('entry') } }]);
    expect(exitCode).toBe(7);
  });

  test('a host is held as it loads a library', async () => {
    const sandbox = useMachine();
    const loader = await stageOnDotnet11(sandbox, await buildFixture('Loader'));
    const library = sandbox.stage(
      await buildFixture('Loaded', { properties: { AssemblyName: 'OnEleven' } }),
      'library',
    );
    const { file, line } = library.at('print', 'Scores.cs');
    const proxy = startHeadless(sandbox, ['--assembly', library.dll, '--break', `${file}:${line}`]);
    expect(await proxy.next('waiting')).toMatchObject({ raceFree: true });

    const [host] = await startWhileFrozen(proxy, () => [sandbox.start(loader.exe, [library.dll])]);

    expect(await proxy.next('stopped')).toMatchObject({ pid: host.pid, locals: { score: '10' } });
    host.child.stdin.end();
    expect(await host.ended).toMatchObject({ exitCode: 7 });
  });

  test('the wait loop stops in its caller', async () => {
    const sandbox = useMachine();
    const calls = await stageOnDotnet11(sandbox, await buildCalls());
    const program = sandbox.start(calls.exe, ['default']);
    await countingDown(program);

    const { events } = await runHeadless(sandbox, ['--agent']);

    expect(events('attached')).toMatchObject([{ pid: program.pid, hold: 'agent' }]);
    expect(events('stopped')).toMatchObject([{ frames: { 0: calls.at('default') }, locals: { answer: '42' } }]);
    expect(await program.ended).toMatchObject({ exitCode: 7, stdout: 'True' });
  });

  test('a breakpoint, steps and calls work', async () => {
    const sandbox = useMachine();
    const { exe, at } = await stageOnDotnet11(sandbox, await buildTour());
    const args = { processName: exe, command: [exe], breakOnAttach: 'never' };
    const editor = await Editor.attach(sandbox, args, [at('call'), at('await')]);

    expect(await editor.stop()).toMatchObject({ reason: 'breakpoint', ...at('call') });
    expect(await editor.evaluate('Environment.Version.Major')).toBe('11');
    expect(await editor.evaluate('Twice(total)')).toBe('30');
    expect(await editor.go('stepIn')).toMatchObject(at('twice'));
    expect(await editor.go('next')).toMatchObject(at('twice-body'));
    expect(await editor.go('stepOut')).toMatchObject(at('call'));
    expect(await editor.go()).toMatchObject(at('await'));
    expect(await editor.go('next')).toMatchObject(at('after-await'));
    await editor.resume();
    expect(await editor.report('commandExited')).toMatchObject({ exitCode: 7 });
  });

  if (!isAlone) return;
  test('doctor finds the machine ready', async () => {
    const { exitCode, stdout } = await startCli(useMachine(), ['doctor', '--json', '--debugger', 'builtin']).ended;

    const { checks } = JSON.parse(stdout);
    expect(checks.filter(({ status }: any) => status !== 'ok')).toEqual([]);
    expect(checks.find(({ name }: any) => name === 'dotnet').detail).toContain(root);
    expect(exitCode).toBe(0);
  });
});
