import { writeFileSync } from 'node:fs';
import { beforeAll, expect } from 'vitest';
import { chooseDebugger } from '../../adapter/debuggers/choose.js';
import { Editor } from '../support/editor.js';
import type { Fixture } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import type { Sandbox } from '../support/sandbox.js';
import { buildCalls, countingDown, keyOf, test } from './rig.js';

let calls: Fixture;
beforeAll(async () => void (calls = await buildCalls()));

describeEachDebugger('a debugger attached by hand, with no proxy', (debuggerOption) => {
  test('stops in the wait loop, one step out from the caller', async ({ sandbox, handshake }) => {
    const program = sandbox.start(calls.exe, ['default']);
    await countingDown(program);

    const editor = await attach(sandbox, program.pid);
    expect(await editor.stop()).toMatchObject({ reason: 'pause', name: 'AttachProxy.Agent.WaitForDebugger()' });
    expect(await editor.go('stepOut')).toMatchObject({ reason: 'step', name: 'Program.Default()' });
    await editor.resume();

    expect(await program.ended).toMatchObject({ exitCode: 7, stdout: 'True' });
    expect((await program.ended).stderr).toContain(`a debugger is attached to process ${program.pid}.`);
    expect(handshake.files()).toEqual([]);
  });

  test('stops at once and silently in a later call', async ({ sandbox }) => {
    const program = sandbox.start(calls.exe, ['twice']);
    await countingDown(program);

    const editor = await attach(sandbox, program.pid);
    await editor.stop();
    await editor.resume();
    expect((await editor.stop()).name).toMatch(/^AttachProxy\.Agent\.WaitForDebugger\(/);
    await editor.resume();

    expect(await program.ended).toMatchObject({ stdout: 'True True' });
    expect((await program.ended).stderr.match(/is attached/g)).toHaveLength(1);
    expect((await program.ended).stderr).not.toContain('60 s left');
  });

  test.for(['its file cannot be written', 'a claim is never followed by a release'])(
    'ends a wait with no end when %s',
    async (fault, { sandbox, handshake }) => {
      const unwritable = fault.includes('written');
      if (unwritable) writeFileSync(sandbox.home, '');
      const program = sandbox.start(calls.exe, ['longest']);
      if (!unwritable) handshake.write(`claim-${keyOf(program.pid)}`);
      await countingDown(program);

      const editor = await attach(sandbox, program.pid);
      expect((await editor.stop()).reason).toBe('pause');
      await editor.resume();

      expect(await program.ended).toMatchObject({ exitCode: 7, stdout: 'True' });
    },
  );

  async function attach(sandbox: Sandbox, processId: number) {
    const { command, args } = chooseDebugger({ debugger: debuggerOption, cwd: '.' });
    const editor = new Editor(sandbox.start(command, args, { raw: true }));
    await editor.request('initialize', { adapterID: 'coreclr' });
    await Promise.all([editor.request('attach', { processId }), editor.request('configurationDone', {})]);
    return editor;
  }
});
