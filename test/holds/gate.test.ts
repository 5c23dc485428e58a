// @module-tag slow
import path from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { repo } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildBlink } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';
import { startWaiting } from './rig.js';

describeEachDebugger('a program at the gate', (debuggerOption) => {
  test("is not attached until the runtime's own debugger thread has started, which could deadlock it", async () => {
    const sandbox = useSandbox();
    const blink = sandbox.stage(await buildBlink());
    const LD_PRELOAD = path.join(sandbox.folder, 'slow-thread.so');
    await execa('cc', ['-shared', '-fPIC', '-o', LD_PRELOAD, path.join(repo, 'test/fixtures/slow-thread.c'), '-ldl']);
    const proxy = await startWaiting(sandbox, blink.exe, '--debugger', debuggerOption);

    const { ended } = sandbox.start(blink.exe, [], { env: { LD_PRELOAD } });

    expect(await ended).toMatchObject({ exitCode: 7, stderr: 'the thread goes on\na debugger speaks' });
    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry' });
  });
});
