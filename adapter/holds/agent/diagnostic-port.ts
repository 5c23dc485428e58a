import { connect } from 'node:net';
import { platform } from '../../platform/index.js';
import type { Target } from '../../targets/target.js';

// A message of the runtime's diagnostic protocol has this mark, its size, a command set, a command, and the payload.
const mark = Buffer.from('DOTNET_IPC_V1\0');
const headerBytes = 20;
const processCommands = 0x04;
const commands = { resumeRuntime: 0x01, applyStartupHook: 0x07 };
const success = 0x00;

export type Outcome = 'done' | 'refused' | 'unanswered';

/**
 * Has a process load the startup hook and call it, which .NET does from version 8 on. A running process answers once
 * the hook has returned. A suspended one answers at once, and calls the hook before `Main`.
 */
export function applyHook(target: Target, hook: string): Promise<Outcome> {
  const text = Buffer.from(`${hook}\0`, 'utf16le');
  const length = Buffer.alloc(4);
  length.writeUInt32LE(text.length / 2);
  return ask(target, commands.applyStartupHook, Buffer.concat([length, text]));
}

export function resumeRuntime(target: Target): Promise<Outcome> {
  return ask(target, commands.resumeRuntime, Buffer.alloc(0));
}

function ask(target: Target, command: number, payload: Buffer): Promise<Outcome> {
  const address = platform.debugChannel?.diagnosticsAddressOf(target);
  if (!address) return Promise.resolve('unanswered');
  const header = Buffer.alloc(headerBytes);
  mark.copy(header);
  header.writeUInt16LE(headerBytes + payload.length, mark.length);
  header.set([processCommands, command], mark.length + 2);
  return new Promise((resolve) => {
    const socket = connect(address, () => socket.write(Buffer.concat([header, payload]))).unref();
    socket.on('error', () => {}).on('close', () => resolve('unanswered'));
    socket.once('data', (answer) => {
      resolve(answer[mark.length + 3] === success ? 'done' : 'refused');
      socket.end();
    });
  });
}
