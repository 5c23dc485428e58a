import { writeFileSync } from 'node:fs';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { beforeAll, expect } from 'vitest';
import { Connection } from '../../protocol/connection.js';
import { builtFile } from '../../protocol/places.js';
import { streamTransport } from '../../protocol/transport.js';
import type { Fixture } from '../support/fixtures.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildCalls, test, until, type Home } from './rig.js';

let calls: Fixture;
beforeAll(async () => void (calls = await buildCalls()));

describeEachDebugger('a debugger attached by hand, with no proxy', (debuggerOption, name) => {
  test('stops in the wait loop, one step out from the caller', async ({ home }) => {
    const { pid, output, done } = home.start(calls.exe, ['default']);
    await until(() => output.stderr);

    const session = await attach(home, pid);
    expect(await session.nextStop()).toEqual({ reason: 'pause', frame: 'AttachProxy.Agent.WaitForDebugger()' });
    await session.resume('stepOut');
    expect(await session.nextStop()).toEqual({ reason: 'step', frame: 'Program.Default()' });
    await session.resume('continue');

    expect(await done).toMatchObject({ exitCode: 7, stdout: 'True' });
    expect(output.stderr).toContain(`a debugger is attached to process ${pid}.`);
    expect(home.files()).toEqual([]);
  });

  test('stops at once and silently in a later call', async ({ home }) => {
    const { pid, output, done } = home.start(calls.exe, ['twice']);
    await until(() => output.stderr);

    const session = await attach(home, pid);
    await session.nextStop();
    await session.resume('continue');
    expect((await session.nextStop()).frame).toMatch(/^AttachProxy\.Agent\.WaitForDebugger\(/);
    await session.resume('continue');

    expect(await done).toMatchObject({ stdout: 'True True' });
    expect(output.stderr.match(/is attached/g)).toHaveLength(1);
    expect(output.stderr).not.toContain('60 s left');
  });

  test.for(['its file cannot be written', 'a claim is never followed by a release'])(
    'ends a wait with no end when %s',
    async (fault, { home }) => {
      const unwritable = fault.includes('written');
      if (unwritable) writeFileSync(home.path, '');
      const { pid, key, output, done } = home.start(calls.exe, ['longest']);
      if (!unwritable) home.write(`claim-${key}`);
      await until(() => output.stderr);

      const session = await attach(home, pid);
      expect((await session.nextStop()).reason).toBe('pause');
      await session.resume('continue');

      expect(await done).toMatchObject({ exitCode: 7, stdout: 'True' });
    },
  );

  async function attach(home: Home, processId: number) {
    const { child } =
      name === 'builtin'
        ? home.start('dotnet', [builtFile('debugger/attach-proxy-debugger.dll')])
        : home.start(debuggerOption, ['--interpreter=vscode']);
    const stops: DebugProtocol.StoppedEvent['body'][] = [];
    const connection = new Connection(streamTransport(child.stdout, child.stdin), {
      onEvent: ({ event, body }) => void (event === 'stopped' && stops.push(body)),
      onRequest() {},
      onClose() {},
    });
    await connection.request('initialize', { adapterID: 'coreclr' });
    await Promise.all([connection.request('attach', { processId }), connection.request('configurationDone')]);

    let threadId: number | undefined;
    return {
      resume: (command: string) => connection.request(command, { threadId }),
      async nextStop() {
        const stop = await until(() => stops.shift());
        threadId = stop.threadId;
        const { stackFrames } = await connection.request<DebugProtocol.StackTraceResponse>('stackTrace', { threadId });
        return { reason: stop.reason, frame: stackFrames[0]?.name };
      },
    };
  }
});
