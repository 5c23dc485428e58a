import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test, vi } from 'vitest';
import { ProxyError, startSession } from '../../adapter/api/index.js';
import { processesOf } from '../support/leftovers.js';
import { repo } from '../support/fixtures.js';
import { buildBlink } from '../support/programs.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';
import { open } from './rig.js';

const nobody = (sandbox: Sandbox) => ({ processName: path.join(sandbox.folder, 'Nobody') });

describe('startSession rejects', () => {
  test.each([
    ['MyApp', 'The options must be an object such as { "processName": "MyApp" }, but got "MyApp".'],
    [{ timeout: -1 }, '"timeout" must be a positive number of seconds, up to 2000000, but got -1.'],
    [{ breakpoint: [] }, 'There is no option "breakpoint". docs/api.md lists those that there are.'],
    [{ signal: {} }, '"signal" must be an AbortSignal, but got {}.'],
    [{ onReport: true }, '"onReport" must be a function, but got true.'],
    [{ breakpoints: ['a:1'] }, expect.stringContaining('"breakpoints" must be an array such as')],
    [{ breakpoints: [{ file: 'a', line: 1, hitCondition: 'often' }] }, expect.stringContaining('but got "often"')],
    [{ breakpoints: [{ file: 'a', line: 1, hitCondition: '%0' }] }, expect.stringContaining('but got "%0"')],
  ])('the options %j', async (options, message) => {
    const error = await startSession(options as any).catch((error) => error);
    expect(error).toBeInstanceOf(ProxyError);
    expect(error).toMatchObject({ code: 'usage', message });
  });

  test('when there is nothing to arm or nothing to debug with, and leaves nothing running', async () => {
    const sandbox = useSandbox();
    await expect(open(sandbox, { cwd: sandbox.folder })).rejects.toMatchObject({ code: 'no-project' });
    const missing = { ...nobody(sandbox), debugger: path.join(sandbox.folder, 'netcoredbg') };
    await expect(open(sandbox, missing)).rejects.toMatchObject({ code: 'debugger-missing' });
    expect(processesOf(sandbox)).toEqual([]);
  });
});

describe('nextStop rejects, and ended tells why,', () => {
  test.each([
    ['timeout', { timeout: 0.1 }],
    ['no-match', { command: [process.execPath, '-e', ''] }],
    ['command-not-found', { command: ['./no-such-command'] }],
  ])('with %s', async (code, options) => {
    const sandbox = useSandbox();
    const { session } = await open(sandbox, { ...nobody(sandbox), ...options });
    await expect(session.nextStop()).rejects.toMatchObject({ code });
    expect(await session.ended).toMatchObject({ error: { code } });
  });

  test('when the proxy is killed', async () => {
    const sandbox = useSandbox();
    const { session } = await open(sandbox, nobody(sandbox));
    const proxy = processesOf(sandbox).find(({ argv }) => argv[1]?.endsWith('cli.js'))?.pid;
    process.kill(proxy!, 'SIGKILL');
    await expect(session.nextStop()).rejects.toThrow('The attach-proxy process ended unexpectedly.');
    expect(await session.ended).toMatchObject({ error: { code: 'internal' } });
  });

  test('when a callback throws, and the target runs on', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const error = new Error('a failed assertion');
    const { session } = await open(sandbox, {
      processName: blink.exe,
      onReport({ event }) {
        if (event === 'attached') throw error;
      },
    });
    const { ended } = sandbox.start(blink.exe);
    await expect(session.nextStop()).rejects.toBe(error);
    expect(await session.ended).toEqual({ error });
    expect((await ended).exitCode).toBe(7);
  });
});

describe('signal', () => {
  test('rejects startSession with its reason, before or during start-up', async () => {
    const sandbox = useSandbox();
    await expect(open(sandbox, { ...nobody(sandbox), signal: AbortSignal.abort('before') })).rejects.toBe('before');
    const controller = new AbortController();
    const opening = open(sandbox, { ...nobody(sandbox), signal: controller.signal });
    controller.abort('during');
    await expect(opening).rejects.toBe('during');
    expect(processesOf(sandbox)).toEqual([]);
  });

  test('lets a stopped target go', async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const controller = new AbortController();
    const { session } = await open(sandbox, { processName: blink.exe, signal: controller.signal });
    const { ended } = sandbox.start(blink.exe);
    await session.nextStop();

    const pending = session.nextStop();
    controller.abort('enough');
    await expect(pending).rejects.toBe('enough');
    await expect(session.evaluate('1')).rejects.toBe('enough');
    expect((await ended).exitCode).toBe(7);
  });
});

test('close rejects a pending nextStop, and may be called again', async () => {
  const sandbox = useSandbox();
  const { session } = await open(sandbox, nobody(sandbox));
  const pending = expect(session.nextStop()).rejects.toThrow('The session was closed.');
  await Promise.all([session.close(), session.close(), pending]);
  expect(await session.ended).toEqual({});
});

test('a target that is not at a stop cannot be moved or asked', async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  const { session } = await open(sandbox, { processName: blink.exe, breakpoints: [blink.at('print')] });
  await expect(session.continue()).rejects.toThrow('There has been no stop yet. Await nextStop() first.');
  sandbox.start(blink.exe);
  await session.nextStop();
  await session.continue();
  await expect(session.evaluate('1')).rejects.toThrow('The target is no longer at that stop. Await nextStop() first.');
  expect(await session.nextStop()).toMatchObject({ reason: 'breakpoint' });
});

test("a command gets the caller's environment, and its output and status come back", async () => {
  const sandbox = useSandbox();
  const blink = sandbox.stage(await buildBlink());
  let output = '';
  vi.stubEnv('NODE_OPTIONS', '--require=./no-such-loader.cjs');
  const { session } = await open(sandbox, {
    processName: blink.exe,
    breakOnAttach: false,
    command: ['sh', '-c', 'echo "$NODE_OPTIONS,$ELECTRON_RUN_AS_NODE,$GIVEN"; "$0"', blink.exe],
    env: { GIVEN: 'given' },
    onOutput: (text) => (output += text),
  });
  expect(await session.ended).toEqual({ commandExitCode: 7 });
  expect(output).toContain('--require=./no-such-loader.cjs,,given\n');
  expect(output).toContain('blink 42\n');
});

describe('a script that uses the built package', () => {
  async function runScript(ending: string) {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const script = `
      import { startSession } from ${JSON.stringify(pathToFileURL(path.join(repo, 'dist/index.js')))};
      const session = await startSession({ processName: process.argv[1] });
      console.log('armed');
      console.log((await session.nextStop()).reason);
      ${ending}`;
    const caller = sandbox.start(process.execPath, ['--input-type=module', '-e', script, blink.exe]);
    await caller.lines.next((line) => line === 'armed');
    expect((await sandbox.start(blink.exe).ended).exitCode).toBe(7);
    return caller.ended;
  }

  test('ends by itself after Symbol.asyncDispose', async () => {
    expect(await runScript('await session[Symbol.asyncDispose]();')).toMatchObject({
      exitCode: 0,
      stdout: 'armed\nentry',
    });
  });

  test('strands no target when it is killed at a stop', async () => {
    expect(await runScript('process.kill(process.pid, "SIGKILL");')).toMatchObject({ signal: 'SIGKILL' });
  });
});
