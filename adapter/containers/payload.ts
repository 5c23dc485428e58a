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
  /** The folder of the helper and the debugger, relative to the folder in which the archive is unpacked. */
  folder: string;
}

interface Entry {
  name: string;
  mode: number;
  /** Undefined for a folder. */
  bytes?: Buffer;
}

/**
 * Builds the archive to copy in. `holdsStart` is for a container that has not started yet. It adds the startup hook,
 * and the `expected` file that makes the hook wait for the helper.
 */
export async function payloadFor(container: Details, holdsStart = false): Promise<Payload> {
  const session = `session-${crypto.randomUUID().slice(0, 8)}`;
  const file = (name: string, built: string): Entry => ({ name, mode: 0o644, bytes: readFileSync(builtFile(built)) });
  const entries: Entry[] = [
    { name: '', mode: 0o755 },
    // Every user may write here, because a target may run as a different user from the helper.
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

/**
 * Returns the id of the container's user, who must own our files so that the helper can remove them. Docker gives the
 * files the owner that the archive names.
 */
async function userIdOf({ engine, id, user }: Details): Promise<number> {
  const [name = ''] = user.split(':');
  if (/^\d*$/.test(name)) return Number(name);
  // Podman gives them to the container's user by itself, and this look-up is a fifth of the time to the first stop.
  if (engine.name === 'podman') return 0;
  // This prints a tar archive. The file's text is stored in it unchanged, so there is no need to unpack it.
  const { output } = await engine.run(['cp', `${id}:/etc/passwd`, '-']);
  const accounts = output.split(/[\n\0]+/).map((line) => line.split(':'));
  return Number(accounts.find(([each]) => each === name)?.[2]) || 0;
}

/** Encodes one entry in the ustar format, whose header has each field at a fixed offset. */
function blocksOf({ name, mode, bytes }: Entry, owner: number): Buffer[] {
  const header = Buffer.alloc(blockBytes);
  const writeNumber = (value: number, offset: number, width: number): void =>
    void header.write(value.toString(8).padStart(width - 1, '0'), offset, width - 1);
  header.write(`${homeName}/${name}`, 0);
  writeNumber(mode, 100, 8);
  writeNumber(owner, 108, 8);
  // A user id that does not fit into seven octal digits is written in binary, with the top bit set to show that.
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
