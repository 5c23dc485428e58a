import { cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { builtFile } from '../../adapter/support/places.js';
import { attempt } from '../../protocol/errors.js';
import { startHeadless } from '../support/cli.js';
import { until } from '../support/leftovers.js';
import { hasLink, startWhileFrozen } from '../support/links.js';
import { stageNativeHost } from '../support/native-host.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink, ranNormally } from '../support/programs.js';
import { writeBlink } from '../support/projects.js';
import { useSandbox } from '../support/use-sandbox.js';

describeEachDebugger('with the proxy frozen as the program starts', (debuggerOption) => {
  test('each of four at once stops on its first line', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const proxy = startHeadless(sandbox, ['--wait', blink.exe, '--all', '--debugger', debuggerOption]);
    expect(await proxy.next('waiting')).toMatchObject({ raceFree: true, note: 'race-free' });

    const targets = await startWhileFrozen(proxy, () => [
      ...[1, 2, 3].map(() => sandbox.start(blink.exe)),
      sandbox.start('dotnet', [blink.dll]),
    ]);

    for (const { ended } of targets) {
      expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry', frames: [blink.at('entry')] });
      expect(await ended).toMatchObject(ranNormally);
    }
    expect(proxy.events('attached')).toMatchObject(Array(4).fill({ hold: 'gate' }));
  });

  test("a native program that loads .NET late is caught by its library's link", { tags: ['slow'] }, async () => {
    const sandbox = useSandbox();
    const { engine, exe, args } = await stageNativeHost(sandbox);
    const host = sandbox.start(exe, args);
    const { file, line } = engine.at('print', 'Rules.cs');
    const flags = ['--break', `${file}:${line}`, '--break-on-attach', 'never', '--debugger', debuggerOption];
    const proxy = startHeadless(sandbox, ['--wait', engine.dll, ...flags]);
    await proxy.next('waiting');

    await startWhileFrozen(proxy, () => (host.child.stdin.write('\n'), [host]));

    expect(await proxy.next('stopped')).toMatchObject({ pid: host.pid, locals: { score: '41' } });
    expect(await host.ended).toMatchObject({ exitCode: 7 });
  });
});

test("a name is looked for in the working folder's outputs, as they are built, cleaned and built again", async () => {
  const sandbox = useSandbox();
  const flags = ['--match-args', sandbox.token, '--reattach', '--break-on-attach', 'always'];
  const proxy = startHeadless(sandbox, ['--wait', 'blink', ...flags]);
  expect(await proxy.next('waiting')).toMatchObject({
    raceFree: false,
    note: expect.stringContaining('Give its path'),
  });

  for (let build = 0; build < 2; build++) {
    rmSync(`${sandbox.folder}/src`, { recursive: true, force: true });
    const blink = sandbox.stage(await buildBlink(), 'src/Blink/bin/Debug/net');
    await until('it has a link', () => hasLink(blink));
    const [target] = await startWhileFrozen(proxy, () => [sandbox.start(blink.exe)]);
    expect(await proxy.next('stopped')).toMatchObject({ pid: target.pid, reason: 'entry' });
    expect(await proxy.next('waiting')).toMatchObject({ raceFree: true, note: 'race-free in src/Blink/bin/Debug/net' });
  }
});

test('a project that is built during the wait gets its link', async () => {
  const sandbox = useSandbox();
  writeBlink(sandbox, 'Blink/Blink.csproj', '<OutDir>../elsewhere/</OutDir>');
  const proxy = startHeadless(sandbox, ['--project', 'Blink']);
  expect((await proxy.next('waiting')).note).toBe(
    'May miss the first lines: the code has not been built yet. Build it before you run it.',
  );
  const blink = sandbox.stage(await buildBlink(), 'elsewhere');
  await until('it has a link', () => hasLink(blink));
  await startWhileFrozen(proxy, () => [sandbox.start(blink.exe)]);
  expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
});

test.for(['global', 'local'])('a %s tool is found by its command', async (kind) => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink(), '.dotnet/tools');
  const shim = path.join(blink.folder, 'blink-tool');
  if (kind === 'global') renameSync(blink.exe, shim);
  else {
    rmSync(blink.exe);
    const tools = [{ Name: 'blink-tool', PathToExecutable: blink.dll }];
    writeFileSync(`${sandbox.makeFolder('.dotnet/toolResolverCache/1')}/blink`, JSON.stringify(tools));
  }
  const flags = ['--wait', kind === 'global' ? 'Blink-Tool' : 'Blink', '--match-args', sandbox.token];
  const proxy = startHeadless(sandbox, flags, { env: { DOTNET_CLI_HOME: sandbox.folder } });
  expect((await proxy.next('waiting')).note).toBe('race-free in .dotnet/tools');
  await startWhileFrozen(proxy, () => [kind === 'global' ? sandbox.start(shim) : sandbox.start('dotnet', [blink.dll])]);
  expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
});

test('a program that was seen to run somewhere is no race there again', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink(), '.hidden');
  const proxy = startHeadless(sandbox, ['--wait', 'Blink', '--match-args', sandbox.token, '--reattach']);
  expect(await proxy.next('waiting')).toMatchObject({ raceFree: false });
  await sandbox.start(blink.exe, [], { env: { DOTNET_STARTUP_HOOKS: builtFile('hook/AttachProxy.Hook.dll') } }).ended;
  expect(await proxy.next('waiting')).toMatchObject({ raceFree: true, note: 'race-free in .hidden' });
});

test('a home folder is not searched', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const proxy = startHeadless(sandbox, ['--wait', 'Blink', '--match-args', sandbox.token], {
    env: { HOME: sandbox.folder },
  });
  expect([(await proxy.next('waiting')).raceFree, hasLink(blink)]).toEqual([false, false]);
});

test('the search of a large folder is bounded, and goes into build outputs first', async () => {
  const sandbox = useSandbox();
  for (let index = 0; index < 1500; index++) mkdirSync(`${sandbox.folder}/assets/${index}`, { recursive: true });
  cpSync((await buildBlink()).folder, `${sandbox.folder}/zoo/bin/Debug/net`, { recursive: true });
  const proxy = startHeadless(sandbox, ['--wait', 'Blink', '--match-args', sandbox.token]);
  expect((await proxy.next('waiting')).note).toBe('race-free in zoo/bin/Debug/net');
  const descriptions = readdirSync(`/proc/${proxy.pid}/fdinfo`).map((fd) =>
    attempt(() => readFileSync(`/proc/${proxy.pid}/fdinfo/${fd}`, 'utf8')),
  );
  expect(descriptions.join('').match(/^inotify/gm)!.length).toBeLessThan(1100);
});

test('of two proxies, each gets its own runs through the one link, and the second takes the link over', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const wait = async (word: string) => {
    const proxy = startHeadless(sandbox, [
      '--wait',
      blink.exe,
      '--match-args',
      ` ${word}$`,
      '--reattach',
      '--break-on-attach',
      'always',
    ]);
    expect(await proxy.next('waiting')).toMatchObject({ raceFree: true });
    return proxy;
  };
  const [first, second] = [await wait('first'), await wait('second')];
  const expectCaught = async (proxy: typeof first, word: string, frozen: (typeof first)[]) => {
    const [target] = await startWhileFrozen(frozen, () => [sandbox.start(blink.exe, [word])]);
    expect(await proxy.next('attached')).toMatchObject({ pid: target.pid, hold: 'gate' });
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
    await proxy.next('waiting');
  };

  await expectCaught(second, 'second', [first, second]);
  await expectCaught(first, 'first', [first, second]);
  first.child.kill('SIGTERM');
  await first.ended;
  await until('the link is back', () => hasLink(blink));
  await expectCaught(second, 'second', [second]);
});
