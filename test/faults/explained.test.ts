import { expect, test } from 'vitest';
import { runHeadless, startHeadless } from '../support/cli.js';
import { buildFixture } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink, buildWaiter, startWaiter } from '../support/programs.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';

async function failureOf(sandbox: Sandbox, args: string[], options = {}) {
  const { events, exitCode } = await runHeadless(sandbox, args, options);
  expect(events('error')).toHaveLength(1);
  return { exitCode, ...events('error')[0] };
}

const failure = (exitCode: number, code: string, message: RegExp) => ({
  event: 'error',
  exitCode,
  code,
  message: expect.stringMatching(message),
});

test('a pid that does not exist', async () => {
  expect(await failureOf(useSandbox(), ['--pid', '99999999'])).toEqual(
    failure(125, 'attach-failed', /no process 99999999.*attach-proxy ps/),
  );
});

test('a process that is not .NET', async () => {
  const sandbox = useSandbox();
  const { pid } = sandbox.start('cat');
  expect(await failureOf(sandbox, ['--pid', `${pid}`])).toEqual(
    failure(125, 'attach-failed', /^cat \(pid \d+\) is not a \.NET process\. .*by name/),
  );
});

test('a native AOT program', { tags: ['other-runtime'] }, async () => {
  const sandbox = useSandbox();
  const properties = { PublishAot: 'true', Configuration: 'Release', InvariantGlobalization: 'true' };
  const { exe } = sandbox.stage(await buildFixture('Waiter', { publish: true, properties }));
  const { pid } = await startWaiter(sandbox, exe);
  const message = /published as native AOT.*without PublishAot/;
  expect(await failureOf(sandbox, ['--pid', `${pid}`])).toEqual(failure(125, 'attach-failed', message));
  expect(await failureOf(sandbox, ['--wait', exe, '--timeout', '0.1'])).toEqual(failure(124, 'timeout', message));
});

test('a single-file program, which runs on', { tags: ['other-runtime'] }, async () => {
  const sandbox = useSandbox();
  const properties = { PublishSingleFile: 'true', SelfContained: 'true' };
  const { exe } = sandbox.stage(await buildFixture('Blink', { publish: true, properties }));
  const proxy = startHeadless(sandbox, ['--wait', exe]);
  await proxy.next('waiting');
  expect(await sandbox.start(exe).ended).toMatchObject({ exitCode: 7 });
  expect((await proxy.next('error')).message).toMatch(/is a single-file app.*without PublishSingleFile/);
});

test.for([
  [{ DOTNET_EnableDiagnostics: '0' }, /diagnostics switched off by DOTNET_EnableDiagnostics=0.*without that variable/],
  [{ TMPDIR: '/no/such/folder' }, /not listening for a debugger\. Its TMPDIR/],
] as const)('a program with %j, which runs on', async ([env, message]) => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(await buildWaiter());
  const proxy = startHeadless(sandbox, ['--wait', exe]);
  await proxy.next('waiting');
  await startWaiter(sandbox, exe, { env });
  expect((await proxy.next('error')).message).toMatch(message);
  expect(await proxy.ended).toMatchObject({ exitCode: 125 });
});

describeEachDebugger('a process that already has a debugger', (debuggerOption) => {
  test('is refused, and can be had once that one has detached', async () => {
    const sandbox = useSandbox();
    const { pid } = await startWaiter(sandbox, sandbox.stage(await buildWaiter()).exe);
    const flags = ['--pid', `${pid}`, '--debugger', debuggerOption];
    const first = startHeadless(sandbox, flags, { env: { ATTACH_PROXY_HOME: sandbox.makeFolder('another home') } });
    await first.next('stopped');
    expect(await failureOf(sandbox, flags)).toEqual(
      failure(125, 'attach-failed', /already has a debugger.*Detach that one first/),
    );

    first.child.kill('SIGTERM');
    expect(await first.ended).toMatchObject({ exitCode: 143 });
    expect(await startHeadless(sandbox, flags).next('stopped')).toMatchObject({ pid });
  });
});

test('a debugger that is missing', async () => {
  const sandbox = useSandbox();
  const env = { PATH: sandbox.folder, HOME: sandbox.folder, XDG_DATA_HOME: '', MASON: '' };
  expect(await failureOf(sandbox, ['--wait', sandbox.token, '--debugger', 'netcoredbg'], { env })).toEqual(
    failure(125, 'debugger-missing', /netcoredbg was not found.*attach-proxy install netcoredbg/),
  );
});

test('a command that does not exist', async () => {
  const sandbox = useSandbox();
  expect(await failureOf(sandbox, ['--wait', sandbox.token, '--', 'no such; command'])).toEqual(
    failure(127, 'command-not-found', /"no such; command" does not exist.*No shell/),
  );
});

test('a command that ends with nothing matched', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  expect(await failureOf(sandbox, ['--wait', sandbox.token, '--', blink.exe])).toEqual(
    failure(
      125,
      'no-match',
      /^The command failed with status 7 before \S+ started\.\nThe command ran these \.NET programs:\n {2}Blink /,
    ),
  );
});
