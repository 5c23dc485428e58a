import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { Editor } from '../support/editor.js';
import { processesOf, until } from '../support/leftovers.js';
import { netcoredbg } from '../support/peers.js';
import { buildSurvivor, buildWaiter, startWaiter } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';
import { leaveRestless } from './restless.js';

test('the built-in debugger lets go of a program that never stops throwing', { tags: ['slow'], repeats: 7 }, () =>
  leaveRestless(useSandbox(), 'builtin'),
);

// test/debuggers/detach.test.ts checks the same with a stand-in, for machines that have no netcoredbg.
describe('the target is stopped before the detach (netcoredbg)', { tags: ['netcoredbg'] }, () => {
  function logged() {
    const sandbox = useSandbox();
    const log = path.join(sandbox.folder, 'netcoredbg.log');
    const options = { debugger: netcoredbg, debuggerArgs: [`--engineLogging=${log}`], breakOnAttach: 'never' };
    const commands = () => [...readFileSync(log, 'utf8').matchAll(/^-> .*"command":"(\w+)"/gm)].map(([, name]) => name);
    return { sandbox, options, commands };
  }

  test('when the proxy is killed', async () => {
    const { sandbox, options, commands } = logged();
    const target = await startWaiter(sandbox, sandbox.stage(await buildWaiter()).exe);
    const editor = await Editor.attach(sandbox, { ...options, processId: target.pid });
    process.kill(-editor.adapter.pid, 'SIGKILL');
    await until('only the program is left', () => processesOf(sandbox).length === 1);
    expect(commands().slice(-4)).toEqual(['setExceptionBreakpoints', 'pause', 'pause', 'pause']);
    target.child.stdin.end();
    expect((await target.ended).exitCode).toBe(7);
  });

  test('and a trace point that is being printed does not resume it', async () => {
    const { sandbox, options, commands } = logged();
    const survivor = sandbox.stage(await buildSurvivor());
    const tracePoint = { ...survivor.at('loop'), logMessage: '{sum + 1}'.repeat(200) };
    const editor = await Editor.attach(sandbox, { ...options, processName: survivor.exe }, [tracePoint]);
    const target = sandbox.start(survivor.exe);
    await editor.report('trace');
    await editor.disconnect();
    const leaving = commands().slice(commands().lastIndexOf('setExceptionBreakpoints') + 1);
    expect(leaving).toEqual(['threads', 'pause', 'disconnect']);
    expect(await target.ended).toMatchObject({ exitCode: 7, stdout: 'sum 1830' });
  });
});
