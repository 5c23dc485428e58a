// A container that someone else starts.
import { chmodSync, mkdtempSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { service, suspended } from './engine.js';
import { codesOf, describeEachEngine } from './rig.js';

describeEachEngine('--container', (useContainer) => {
  const patiently = { timeout: 30_000 };

  test('attaches to what runs there, and removes what it copied in', async () => {
    const { engine, start, detached, name, at, breakAt } = useContainer();
    await detached([], ...service);
    const proxy = start('--container', name, '--break-on-attach', 'never', ...breakAt('turn'));
    expect(await proxy.next('waiting')).toMatchObject({ raceFree: false, note: expect.stringContaining(suspended[1]) });
    expect(await proxy.next('attached')).toMatchObject({ pid: 1, container: name, hold: 'none' });
    expect(await proxy.next('stopped')).toMatchObject({ frames: { 0: at('turn') } });
    expect(await engine.filesLeftIn(name)).not.toEqual([]);
    proxy.child.kill('SIGTERM');
    await proxy.ended;
    await expect.poll(() => engine.filesLeftIn(name), patiently).toEqual([]);
  });

  test('waits for a suspended container, and follows a restart and a new container of that name', async () => {
    const { engine, start, detached, name, at } = useContainer();
    const proxy = start('--container', name, '--reattach', '--break-on-attach', 'always');
    expect(await proxy.next('notice')).toMatchObject({ code: 'container-absent' });
    const hardened = ['--read-only', '--cap-drop=all', '--tmpfs=/tmp:noexec,mode=1777'];
    // Docker can copy files only into a volume of such a container.
    if (engine.name === 'docker') hardened.push('--volume=/scratch');
    const starts = [
      () => detached(suspended, ...service, '1'),
      () => engine.run('wait', name).then(() => engine.run('start', name)),
      () => engine.remove(name).then(() => detached([...suspended, ...hardened], ...service, '1')),
    ];
    for (const startContainer of starts) {
      await startContainer();
      expect(await proxy.next('attached')).toMatchObject({ pid: 1, hold: 'hook' });
      expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry', frames: { 0: at('entry') } });
      await proxy.next('exited');
    }
    expect(codesOf(proxy.events('notice'))).toEqual(['container-absent', 'hold-regained', 'waits-for-ever']);
  });

  test('copies nothing into a /tmp that is mounted from the host', async () => {
    const { sandbox, start, detached, name } = useContainer();
    const shared = mkdtempSync(path.join(sandbox.folder, 'shared-'));
    chmodSync(shared, 0o1777);
    await detached([...suspended, `--volume=${shared}:/tmp`], ...service, '1');
    const proxy = start('--container', name, '--listen', '0');
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
    expect(readdirSync(shared)).not.toContain('.attach-proxy');
  });

  test('resumes a suspended process that is given by its id', async () => {
    const { engine, run, detached, name, at } = useContainer();
    await detached(suspended, ...service, '1');
    const { events } = await run('--container', name, '--container-engine', engine.program, '--pid', '1');
    expect(events('stopped')).toMatchObject([{ reason: 'entry', frames: { 0: at('entry') } }]);
    expect(await engine.run('wait', name)).toBe('7');
  });

  test('names the variable when start-up code may have run', async () => {
    const { engine, start, runOf, name } = useContainer();
    const [, , ...rest] = runOf([], ...service);
    // Like `compose up --detach`, this command ends once the container has started.
    const proxy = start('--container', name, '--', '/usr/bin/env', engine.name, 'run', '-d', ...rest);
    await proxy.next('stopped');
    expect(proxy.events('notice').at(-1)).toMatchObject({
      code: 'not-held',
      message: expect.stringContaining(suspended[1]),
    });
  });

  test('--all takes each process, as the user that it runs as', async () => {
    const { engine, sandbox, start, detached, name, at } = useContainer();
    await detached(['--user=root', ...suspended], ...service);
    const proxy = start('--container', name, '--all', '--break-on-attach', 'always');
    expect(await proxy.next('stopped')).toMatchObject({ pid: 1, frames: { 0: at('entry') } });
    const second = sandbox.start(engine.name, ['exec', '--user=app', name, ...service, '1']);
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry', frames: { 0: at('entry') } });
    expect(await second.ended).toMatchObject({ exitCode: 7 });
    expect(proxy.events('attached')).toMatchObject(Array(2).fill({ container: name, hold: 'hook' }));
  });

  test('--assembly finds a library that a running process has loaded', async () => {
    const { engine, start, detached, name } = useContainer();
    await detached(['--interactive'], 'dotnet', '/app/Loader/Loader.dll', '/app/Loaded/Loaded.dll');
    await expect.poll(() => engine.run('logs', name), patiently).toBe('10');
    const proxy = start('--container', name, '--assembly', 'Loaded');
    expect(await proxy.next('attached')).toMatchObject({ assembly: 'Loaded', hold: 'none' });
  });

  test('says what is wrong with the engine, the name and the process', async () => {
    const { engine, sandbox, run, detached, name } = useContainer();
    await detached(['--env=DOTNET_EnableDiagnostics=0'], ...service);
    const errorOf = async (...args: string[]) => (await run(...args)).events('error')[0]?.message;
    expect(await errorOf('--container', name)).toMatch(/switched off by DOTNET_EnableDiagnostics=0/);
    expect(await errorOf('--container', name, '--pid', '99999')).toMatch(
      /no .NET process with the id 99999.*Service \(pid 1\)/,
    );
    expect(await errorOf('--container', 'typo', '--pid', '1')).toContain(
      `no container typo in ${engine.name}. These are running: ${name}.`,
    );
    expect(await errorOf('--container', 'typo', '--timeout', '0.1')).toContain('no container named typo');
    expect(await errorOf('--container=--privileged')).toMatch(/--container must be the name or id/);
    expect(await errorOf('--container', name, '--debugger', 'netcoredbg')).toMatch(/Only the built-in debugger/);
    sandbox.env.PATH = sandbox.folder;
    expect(await errorOf('--container', name)).toMatch(/Neither docker nor podman.*--container-engine/);
  });
});
