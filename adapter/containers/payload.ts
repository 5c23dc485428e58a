// The files that are copied into a container. Nothing is ever unpacked in the other direction.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { builtFile } from '../support/places.js';
import type { Details } from './details.js';

export const homeName = '.attach-proxy';
export const hookInHome = 'hook/AttachProxy.ContainerHook.dll';
export const helperAssembly = 'attach-proxy-helper.dll';
export const debuggerAssembly = 'attach-proxy-debugger.dll';

const builtHook = 'container/AttachProxy.ContainerHook.dll';
const sessionFiles = [
  builtHook,
  `container/${helperAssembly}`,
  'container/attach-proxy-helper.runtimeconfig.json',
  `debugger/${debuggerAssembly}`,
  'debugger/attach-proxy-debugger.runtimeconfig.json',
];

const blockBytes = 512;

export interface Payload {
  /** A tar archive. */
  archive: Buffer;
  /** Where the helper and the debugger are, relative to the folder in which it is unpacked. */
  folder: string;
}

interface Entry {
  name: string;
  mode: number;
  /** A folder has none. */
  bytes?: Buffer;
}

/** With `holdsStart`, it has what makes a container that has yet to start wait for the helper. */
export async function payloadFor(container: Details, holdsStart = false): Promise<Payload> {
  const session = `session-${crypto.randomUUID().slice(0, 8)}`;
  const file = (name: string, built: string): Entry => ({ name, mode: 0o644, bytes: readFileSync(builtFile(built)) });
  const entries: Entry[] = [
    { name: '', mode: 0o755 },
    // A target may be another user's.
    { name: 'handshake/', mode: 0o1777 },
    { name: `${session}/`, mode: 0o755 },
    ...sessionFiles.map((built) => file(`${session}/${path.basename(built)}`, built)),
  ];
  if (holdsStart) {
    const expected = { name: 'expected', mode: 0o644, bytes: Buffer.alloc(0) };
    entries.push({ name: 'hook/', mode: 0o755 }, file(hookInHome, builtHook), expected);
  }
  const owner = await userIdOf(container);
  const archive = Buffer.concat([...entries.flatMap((entry) => blocksOf(entry, owner)), Buffer.alloc(2 * blockBytes)]);
  return { archive, folder: `${homeName}/${session}` };
}

/** Docker keeps the owner that an archive gives, and the helper must own its files in order to remove them. */
async function userIdOf({ engine, id, user }: Details): Promise<number> {
  const [name = ''] = user.split(':');
  if (/^\d*$/.test(name)) return Number(name);
  // This prints an archive, in which the file's text is easy to see.
  const { output } = await engine.run(['cp', `${id}:/etc/passwd`, '-']);
  const accounts = output.split(/[\n\0]+/).map((line) => line.split(':'));
  return Number(accounts.find(([each]) => each === name)?.[2]) || 0;
}

/** In the ustar format, whose header has each field at a fixed offset. */
function blocksOf({ name, mode, bytes }: Entry, owner: number): Buffer[] {
  const header = Buffer.alloc(blockBytes);
  const writeNumber = (value: number, offset: number, width: number): void =>
    void header.write(value.toString(8).padStart(width - 1, '0'), offset, width - 1);
  header.write(`${homeName}/${name}`, 0);
  writeNumber(mode, 100, 8);
  writeNumber(owner, 108, 8);
  // A user id that is too large for its digits is written in binary, behind a mark.
  if (owner >= 8 ** 7) header.writeBigUInt64BE((1n << 63n) | BigInt.asUintN(32, BigInt(owner)), 108);
  writeNumber(0, 116, 8);
  writeNumber(bytes?.length ?? 0, 124, 12);
  writeNumber(Math.floor(Date.now() / 1000), 136, 12);
  header.write(bytes ? '0' : '5', 156);
  header.write('ustar\u000000', 257);
  const checksum = header.fill(' ', 148, 156).reduce((sum, byte) => sum + byte);
  writeNumber(checksum, 148, 8);
  return bytes ? [header, bytes, Buffer.alloc(-bytes.length & (blockBytes - 1))] : [header];
}
