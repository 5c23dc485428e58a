import path from 'node:path';
import * as z from 'zod/mini';
import { attempt } from '../../protocol/errors.js';
import { Assembly } from '../symbols/assembly.js';
import type { Files } from '../symbols/files.js';
import type { Container } from './container.js';

/** A container must not be able to fill the proxy's memory. */
const mostBytesInFile = 256 * 1024 * 1024;
const mostBytesInRun = 1024 * 1024 * 1024;

/** Reads a container's files through its helper. The bytes are never written to this machine's disk. */
export function filesOf(container: Container): Files {
  const spent = new WeakMap<object, number>();

  async function withSymbols(fileOrFolder: string): Promise<string[]> {
    const answer = await container.helper?.ask('withSymbols', { path: fileOrFolder });
    return z.array(z.string()).safeParse(answer?.files).data ?? [];
  }

  async function read(file: string): Promise<Buffer | undefined> {
    const [{ helper }, parts] = [container, [] as Buffer[]];
    for (let offset = 0; helper && offset < mostBytesInFile && (spent.get(helper) ?? 0) < mostBytesInRun;) {
      const text = (await helper.ask('read', { file, offset }))?.bytes;
      if (typeof text !== 'string') return undefined;
      const part = Buffer.from(text, 'base64');
      if (part.length === 0) return Buffer.concat(parts);
      parts.push(part);
      offset += part.length;
      spent.set(helper, (spent.get(helper) ?? 0) + part.length);
    }
    return undefined;
  }

  return {
    hasSymbols: async (assembly) => (await withSymbols(assembly)).length > 0,
    neighboursOf: (assembly) => withSymbols(path.posix.dirname(assembly)),
    async fetch(file) {
      const { dir, base, name } = path.posix.parse(file);
      const bytes = await read(file);
      const pdbName = path.win32.basename(attempt(() => new Assembly(bytes!).pdbReference?.path) ?? `${name}.pdb`);
      const pdb = pdbName === base ? bytes : await read(`${dir}/${pdbName}`);
      return (wanted) => {
        const found = wanted === base ? bytes : wanted === pdbName ? pdb : undefined;
        if (!found) throw new Error(`${wanted} cannot be read from the container`);
        return found;
      };
    },
  };
}
