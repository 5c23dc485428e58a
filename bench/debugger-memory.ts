import { EventEmitter, once } from 'node:events';
import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import { builtinDebugger } from '../adapter/debuggers/builtin.js';
import { Connection } from '../protocol/connection.js';
import { streamTransport } from '../protocol/transport.js';
import { buildFixture } from '../test/support/fixtures.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { residentMegabytes, scaled, type Figure } from './measure.js';

/** The built-in debugger's memory over 10,000 stops, at each of which the stack, the locals and an object are read. */
export async function* debuggerMemory(sandbox: Sandbox): AsyncGenerator<Figure> {
  const stops = scaled(10_000);
  const program = await buildFixture('Debuggee');
  const target = sandbox.start(program.exe, ['busy']);
  const { command, args } = builtinDebugger([]);
  const { child, pid, ended } = sandbox.start(command, args, { raw: true });
  // The tests' client keeps every message, which would be too many here.
  const events = new EventEmitter();
  const client = new Connection(streamTransport(child.stdout, child.stdin), {
    onEvent: ({ event, body }) => events.emit(event, body),
    onRequest() {},
    onClose() {},
  });

  const { file, line } = program.at('busy', 'Lives.cs');
  await target.lines.next((text) => text === 'ready');
  await client.request('setBreakpoints', { source: { path: file }, breakpoints: [{ line }] });
  await client.request('attach', { processId: target.pid });
  const sizes: string[] = [];
  for (let stop = 1; stop <= stops; stop++) {
    const go = client.request(stop === 1 ? 'configurationDone' : 'continue');
    const [[{ threadId }]] = await Promise.all([once(events, 'stopped'), go]);
    await inspect(client, threadId);
    if (stop === Math.ceil(stops / 2) || stop === stops) sizes.push(`${residentMegabytes(pid).toFixed(1)} MB`);
  }

  child.stdin.end();
  target.child.stdin.end();
  await Promise.all([ended, target.ended]);
  yield {
    name: `The built-in debugger, after half of ${stops.toLocaleString('en')} stops and after all`,
    measured: sizes.join(', '),
    target: 'no growth',
  };
}

async function inspect(client: Connection, threadId: number) {
  const { stackFrames } = await client.request<Dap.StackTraceResponse>('stackTrace', { threadId });
  const { scopes } = await client.request<Dap.ScopesResponse>('scopes', { frameId: stackFrames[0].id });
  const { variables } = await client.request<Dap.VariablesResponse>('variables', scopes[0]);
  const object = variables.find(({ variablesReference }) => variablesReference > 0);
  await client.request('variables', object);
}
