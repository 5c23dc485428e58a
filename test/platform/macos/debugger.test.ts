// None of this runs on macOS. It runs on Linux the code that only macOS would reach.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { readStat } from '../../../adapter/platform/linux/proc.js';
import { attach, openDebugger } from '../../debugger/rig.js';
import { runHeadless, startHeadless } from '../../support/cli.js';
import { buildFixture } from '../../support/fixtures.js';
import { buildWaiter, startWaiter } from '../../support/programs.js';
import { writeFiles } from '../../support/projects.js';
import type { Running, Sandbox } from '../../support/sandbox.js';
import { useSandbox } from '../../support/use-sandbox.js';

/** The variables that make the proxy take this for another system. */
function pretend(sandbox: Sandbox, system: string) {
  writeFiles(sandbox, { 'system.cjs': `Object.defineProperty(process, 'platform', { value: '${system}' });` });
  return { NODE_OPTIONS: '--require ./system.cjs' };
}

test('with no netcoredbg, a BSD is told so before the wait, and its command is not run', async () => {
  const sandbox = useSandbox();
  const env = { ...pretend(sandbox, 'freebsd'), PATH: '', MASON: sandbox.folder, ATTACH_PROXY_DEBUGGER: 'auto' };

  const { events, exitCode } = await runHeadless(sandbox, ['--wait', 'MyApp', '--', '/bin/touch', 'ran'], { env });

  const message = expect.stringMatching(/this is freebsd .*attach-proxy install netcoredbg/);
  expect(events()).toEqual([{ event: 'error', code: 'debugger-missing', message }]);
  expect([exitCode, existsSync(`${sandbox.folder}/ran`)]).toEqual([125, false]);
});

test('macOS uses the built-in debugger, and if that cannot attach, the program runs on and the cure is named', async () => {
  const sandbox = useSandbox();
  const { exe } = sandbox.stage(await buildWaiter());
  const attachTo = ({ pid }: Running) =>
    startHeadless(sandbox, ['--pid', `${pid}`], { env: pretend(sandbox, 'darwin') });

  const willing = await startWaiter(sandbox, exe);
  expect(await attachTo(willing).next('attached')).toMatchObject({ debugger: 'builtin' });

  const deaf = await startWaiter(sandbox, exe, { env: { DOTNET_EnableDiagnostics: '0' } });
  const message = expect.stringMatching(/^Cannot attach to .*never been tried .*attach-proxy install netcoredbg/);
  expect(await attachTo(deaf).next('error')).toMatchObject({ code: 'attach-failed', message });
  for (const waiter of [willing, deaf]) {
    waiter.child.stdin.end();
    expect(await waiter.ended).toMatchObject({ exitCode: 7 });
  }
});

test('the debugger reads the answers of libproc', { tags: ['slow'] }, async () => {
  const sandbox = useSandbox();
  const probe = await buildFixture('MacProbe');
  const library = path.join(sandbox.folder, 'libproc.so');
  await execa('cc', ['-shared', '-fPIC', '-o', library, probe.source('libproc.c')]);
  const { exe } = sandbox.stage(await buildWaiter(), 'my café');
  const waiter = await startWaiter(sandbox, exe);
  const { child, lines, errorLines } = sandbox.start(probe.exe, [library, `${waiter.pid}`]);
  const ask = async (question: string) => {
    child.stdin.write(`${question}\n`);
    return JSON.parse(await lines.next(() => true));
  };

  const maps = readFileSync(`/proc/${waiter.pid}/maps`, 'utf8');
  const [, start, runtime] = /^(\w+)-.*? (\/.*\/libcoreclr\.so)$/m.exec(maps)!;
  expect(await ask('library libcoreclr.so')).toBe(`${start} ${runtime}`);
  expect(await ask('library libabsent.so')).toBe(null);
  expect([await ask('start'), await ask('thread'), await ask('executable')]).toEqual([1700000000, waiter.pid, exe]);

  const pipe = `clr-debug-pipe-${waiter.pid}-${readStat(waiter.pid)!.start}-out`;
  expect(await ask(`open ${pipe}`)).toBe(false);
  const editor = await openDebugger(sandbox);
  expect(await attach(editor, waiter.pid)).toMatchObject({ success: true });
  expect(await ask(`open ${pipe}`)).toBe(true);
  await editor.disconnect();
  await expect.poll(() => ask(`open ${pipe}`), { timeout: 30_000 }).toBe(false);

  const exited = ask('exit');
  await errorLines.next((line) => line === 'watching');
  waiter.child.stdin.end();
  expect(await exited).toBe(true);
  await waiter.ended;
  expect(await ask('library libcoreclr.so')).toBe('IOException');
});
