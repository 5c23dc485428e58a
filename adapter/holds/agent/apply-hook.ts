import { connect } from 'node:net';
import { platform } from '../../platform/index.js';
import type { Target } from '../../targets/target.js';

// A message of the runtime's diagnostic protocol has this mark, its size, a command set, a command, and the payload.
const mark = Buffer.from('DOTNET_IPC_V1\0');
const headerBytes = 20;
const applyStartupHook = [0x04, 0x07];
const success = 0x00;

/**
 * Asks a running process to load the startup hook and call it, which needs .NET 8 or later. Resolves once the hook has
 * returned, with whether the runtime reported success.
 */
export function applyHook(target: Target, hook: string): Promise<boolean> {
  const address = platform.debugChannel?.diagnosticsAddressOf(target);
  if (!address) return Promise.resolve(false);
  return new Promise((resolve) => {
    const socket = connect(address, () => socket.write(requestFor(hook))).unref();
    socket.on('error', () => {}).on('close', () => resolve(false));
    socket.once('data', (answer) => {
      resolve(answer[mark.length + 3] === success);
      socket.end();
    });
  });
}

function requestFor(hook: string): Buffer {
  const text = Buffer.from(`${hook}\0`, 'utf16le');
  const start = Buffer.alloc(headerBytes + 4);
  mark.copy(start);
  start.writeUInt16LE(start.length + text.length, mark.length);
  start.set(applyStartupHook, mark.length + 2);
  start.writeUInt32LE(text.length / 2, headerBytes);
  return Buffer.concat([start, text]);
}
