// A command that is `docker run` or `podman run`.
import { expect, test } from 'vitest';
import { givesTemporaryFolder, parseRunCommand } from '../../adapter/containers/run-command.js';
import { switchHooksOff } from '../holds/rig.js';
import { Terminal } from '../terminal/terminal.js';
import { image, service } from './engine.js';
import { codesOf, describeEachEngine } from './rig.js';

describeEachEngine('a run command', (useContainer) => {
  test('stops on the first line of pid 1 and at breakpoints, with the sources found here', async () => {
    const { engine, run, runOf, name, at, breakAt } = useContainer();
    const trace = ['--trace', `Program.cs:${at('turn').line + 1}=after {turn}`];
    const { events, exitCode, stderr } = await run(
      ...breakAt('turn'),
      ...trace,
      '--',
      ...runOf(['--rm'], ...service, '2'),
    );
    expect(events('error')).toEqual([]);
    expect(events('waiting')).toMatchObject([{ raceFree: true }]);
    expect(events('notice')[0]).toMatchObject({
      code: 'hold-added',
      message: expect.stringContaining('--env DOTNET_STARTUP_HOOKS=/'),
    });
    expect(events('attached')).toMatchObject([{ pid: 1, container: name, hold: 'hook', program: service[1] }]);
    expect(events('stopped')).toMatchObject([
      { reason: 'entry', frames: { 0: at('entry') } },
      { frames: { 0: at('turn') }, locals: { turn: '1' } },
      { frames: { 0: at('turn') }, locals: { turn: '2' } },
    ]);
    expect(events('trace').map(({ message }) => message)).toEqual(['after 1', 'after 2']);
    expect(events('exited')).toMatchObject([{ pid: 1 }]);
    expect([exitCode, stderr]).toEqual([7, 'started\nturn 1\nturn 2']);
    expect(await engine.run('ps', '--all', '--quiet')).toBe('');
  });

  test('claims no more than the hook can do, and says when a program turns out to have hooks off', async () => {
    const { engine, sandbox, start, runOf } = useContainer();
    const program = sandbox.stage(engine.service);
    switchHooksOff(program);

    const proxy = start('--', ...runOf(['--volume', `${program.folder}:/off:ro`], 'dotnet', '/off/Service.dll'));

    expect(await proxy.next('waiting')).toMatchObject({ note: 'race-free in programs that run startup hooks' });
    expect(await proxy.next('attached')).toMatchObject({ pid: 1, hold: 'none' });
    expect(proxy.events('notice').find(({ code }) => code === 'hold-lost')?.message).toBe(
      'May miss the first lines: Service has startup hooks switched off. Build it with -p:StartupHookSupport=true.',
    );
  });

  test('leaves the keyboard to the prompt, and refuses to share it with -i', async () => {
    const { sandbox, runOf, cwd } = useContainer();
    const open = (...options: string[]) =>
      new Terminal(sandbox, ['--', ...runOf(['--rm', ...options], ...service, '1')], {
        cwd,
        env: { PATH: `${sandbox.env.PATH}:${process.env.PATH}` },
      });
    expect(await open('-it').ended).toMatchObject({ exitCode: 2, screen: expect.stringContaining('Leave out -i') });

    const terminal = open('-t');
    await terminal.prompt();
    expect(await terminal.enter('p args.Length')).toBe('1');
    terminal.type('c\r');
    expect(await terminal.ended).toMatchObject({ exitCode: 7 });
  });

  test('takes a Release build with a read-only root, no capabilities and a user that has no name', async () => {
    const { run, runOf, at } = useContainer();
    const options = [
      '--rm',
      '--read-only',
      '--cap-drop',
      'all',
      '-u',
      '3000000:77',
      '--security-opt=no-new-privileges',
    ];
    const { events, exitCode } = await run('--', ...runOf(options, 'dotnet', '/app/ServiceRelease/Service.dll', '1'));
    expect(events('stopped')).toMatchObject([{ reason: 'entry', frames: { 0: at('entry') } }]);
    expect(exitCode).toBe(7);
  });

  test('a container that is started again runs with no proxy, and its own hook is kept', async () => {
    const { engine, sandbox, run, runOf, name } = useContainer();
    const ownHook = ['-e', 'DOTNET_STARTUP_HOOKS=/app/AgentOtherHook/AgentOtherHook.dll'];
    const { events, stderr } = await run('--', ...runOf(ownHook, ...service, '1'));
    expect(events('attached')).toMatchObject([{ hold: 'hook' }]);
    expect(stderr).toMatch(/other hook.*\nstarted\nturn 1$/);
    expect(await sandbox.start(engine.name, ['start', '--attach', name]).ended).toMatchObject({
      exitCode: 7,
      stdout: stderr,
    });
  });

  test('follows a detached container after its command has ended, and leaves only the hook in it', async () => {
    const { engine, start, runOf, name, breakAt } = useContainer();
    const proxy = start(...breakAt('turn'), '--', ...runOf(['-dt'], ...service));
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
    expect(await proxy.next('stopped')).toMatchObject({ locals: { turn: '1' } });
    proxy.child.kill('SIGTERM');
    await proxy.ended;
    await expect
      .poll(async () => (await engine.filesLeftIn(name)).sort(), { timeout: 30_000 })
      .toEqual([
        'A /.attach-proxy',
        'A /.attach-proxy/handshake',
        'A /.attach-proxy/hook',
        'A /.attach-proxy/hook/AttachProxy.ContainerHook.dll',
      ]);
  });

  test('holds a process as it loads a wanted library', async () => {
    const { run, runOf } = useContainer();
    const loader = ['dotnet', '/app/Loader/Loader.dll', '/app/Loaded/Loaded.dll'];
    const { events, exitCode } = await run(
      '--assembly',
      'Loaded',
      '--break',
      'Scores.cs:6',
      '--break',
      'Missing.cs:1',
      '--',
      ...runOf(['--rm'], ...loader),
    );
    expect(events('attached')).toMatchObject([{ assembly: 'Loaded', hold: 'hook' }]);
    expect(events('stopped')).toMatchObject([{ locals: { score: '10' } }]);
    expect(codesOf(events('notice'))).toContain('breakpoint-unbound');
    expect(exitCode).toBe(7);
  });

  test('an image with no dotnet command gets an error with its cure, and its program runs', async () => {
    const { engine, run, runOf, name } = useContainer();
    const options = ['-e', 'PATH=/nowhere', '-e', `DOTNET_ROOT_${process.arch.toUpperCase()}=/opt/dotnet`];
    const { events, exitCode } = await run('--', ...runOf(['-d', ...options], '/app/Service/Service', '1'));
    expect(events('error')).toMatchObject([
      { code: 'debugger-missing', message: expect.stringMatching(/no dotnet command.*runtime-deps/) },
    ]);
    expect(exitCode).toBe(125);
    expect(await engine.run('wait', name)).toBe('7');
  });

  test("an option that the engine refuses gets the engine's words", async () => {
    const { run, runOf } = useContainer();
    const { events } = await run('--', ...runOf(['--no-such-option=1'], ...service));
    expect(events('error')).toMatchObject([{ message: expect.stringMatching(/could not create.*unknown flag/) }]);
  });
});

test.each([
  ['docker run --rm -it -p80:80 -e A=-d shop -d', [], ['--rm', '-i', '-t', '-p', '-e'], ['shop', '-d']],
  ['docker --context far -D container run --name run shop', ['--context=far', '-D'], ['--name'], ['shop']],
  [`/usr/bin/podman run -dv /a:/b --detach=false -- ${image}`, [], ['-d', '-v', '--detach'], [image]],
])('the options of "%s" are told from its image and its command', (line, engineOptions, names, rest) => {
  const options = names.map((name) => ({ name }));
  expect(parseRunCommand(line.split(' '))).toMatchObject({ engineOptions, options, rest });
});

test.each([
  ['--tmpfs /tmp:size=1m', true],
  ['-v scratch:/tmp:rw', true],
  ['--mount type=tmpfs,dst=/tmp', true],
  ['-e TMPDIR=/data', true],
  ['-v /tmp/data:/data', false],
  ['-v /tmp:/host', false],
  ['-w /tmp', false],
  ['-e CACHE=/tmp', false],
])('whether "%s" gives a read-only container a temporary folder is %s', (words, expected) => {
  const { options } = parseRunCommand(`docker run ${words} shop`.split(' '))!;
  expect(options.some(givesTemporaryFolder)).toBe(expected);
});

test.each(['docker compose run shop', 'docker --debug compose run shop', 'docker run --help', 'dotnet run shop'])(
  '"%s" is a command like any other',
  (line) => expect(parseRunCommand(line.split(' '))).toBeUndefined(),
);
