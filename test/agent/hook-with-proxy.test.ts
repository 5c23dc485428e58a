import { beforeAll, expect } from 'vitest';
import { builtFile } from '../../protocol/places.js';
import { buildFixture, type Fixture } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { test, until, type Home } from './rig.js';

const ranNormally = { exitCode: 7, stdout: 'blink 42', stderr: '' };

let blink: Fixture;
beforeAll(async () => void (blink = await buildFixture('Blink')));

/** Only a Blink that is given the test's scratch folder as an argument is wanted. */
const waitForBlink = (home: Home) => ['--no-gate', '--wait', 'Blink', '--match-args', home.scratch];

async function hookVariables(home: Home, env?: NodeJS.ProcessEnv) {
  const { stdout } = await home.start(process.execPath, [builtFile('cli.js'), 'env', '--json'], env).done;
  return JSON.parse(stdout) as NodeJS.ProcessEnv;
}

describeEachDebugger('the hook with a proxy and no gate', (debuggerOption) => {
  const using = ['--debugger', debuggerOption];

  test.for(['app host', 'dotnet'])('stops a program run by its %s on the first line', async (host, { home }) => {
    const variables = await hookVariables(home);
    const proxy = home.proxy([...using, ...waitForBlink(home)]);
    await proxy.armed();

    const { pid, done } =
      host === 'dotnet'
        ? home.start('dotnet', [blink.dll, home.scratch], variables)
        : home.start(blink.exe, [home.scratch], variables);

    expect(await done).toEqual(ranNormally);
    expect((await proxy.done).exitCode).toBe(0);
    expect(proxy.events('attached')).toMatchObject([{ pid, hold: 'hook' }]);
    expectEntryStop(proxy.events('stopped'));
    expect(home.files()).toEqual([]);
  });

  test("passes down to a command's children, and holds only the one that is wanted", async ({ home }) => {
    const script = '"$0" unwanted; sh -c \'"$0" "$1"; exit $?\' "$0" "$1"; exit $?';
    const proxy = home.proxy([...using, ...waitForBlink(home), '--', 'sh', '-c', script, blink.exe, home.scratch]);

    const { exitCode, stderr } = await proxy.done;
    expect(exitCode).toBe(7);
    expect(stderr.match(/blink 42/g)).toHaveLength(2);
    expect(proxy.events('attached')).toMatchObject([{ hold: 'hook' }]);
    expectEntryStop(proxy.events('stopped'));
  });

  test('of two proxies, one takes the program', async ({ home }) => {
    const variables = await hookVariables(home);
    const proxies = [1, 2].map(() => home.proxy([...using, ...waitForBlink(home)]));
    for (const proxy of proxies) await proxy.armed();

    expect(await home.start(blink.exe, [home.scratch], variables).done).toEqual(ranNormally);

    await Promise.race(proxies.map(({ done }) => done));
    expect(proxies.flatMap(({ events }) => events('attached'))).toHaveLength(1);
    expectEntryStop(proxies.flatMap(({ events }) => events('stopped')));
  });

  function expectEntryStop(stops: any[]) {
    expect(stops).toMatchObject([{ reason: 'entry', locals: { answer: '0' } }]);
    expect(stops[0].frames[0]).toMatchObject(blink.at('entry'));
  }
});

test('a hook that was already set still runs', async ({ home }) => {
  const other = await buildFixture('AgentOtherHook');
  const variables = await hookVariables(home, { DOTNET_STARTUP_HOOKS: other.dll });
  const proxy = home.proxy(waitForBlink(home));
  await proxy.armed();

  const { stdout } = await home.start(blink.exe, [home.scratch], variables).done;

  expect(stdout).toBe('other hook\nblink 42');
  await proxy.done;
  expect(proxy.events('attached')).toMatchObject([{ hold: 'hook' }]);
});

test.for(['SIGTERM', 'SIGKILL'] as const)(
  'a server that inherited the variables still runs programs after the proxy got %s',
  async (signal, { home }) => {
    const script = 'echo ready; read request; "$0" "$1"';
    const server = home.start('sh', ['-c', script, blink.exe, home.scratch], await hookVariables(home));
    await until(() => server.output.stdout);
    const proxy = home.proxy(waitForBlink(home));
    await proxy.armed();
    proxy.child.kill(signal);
    await proxy.done;

    server.child.stdin.write('build\n');

    expect(await server.done).toEqual({ ...ranNormally, stdout: 'ready\nblink 42' });
  },
);
