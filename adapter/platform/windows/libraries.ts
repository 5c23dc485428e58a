import { processAccess, win32, withProcess } from './win32.js';

const mostModules = 4096;
const longestPath = 32_768;

/** Lists the DLLs that a process has loaded, including assemblies. A file that is only read or mapped is not listed. */
export function librariesOf(pid: number): string[] {
  const files = withProcess(pid, processAccess.query | processAccess.inspect | processAccess.readMemory, (process) => {
    const [modules, bytes] = [new BigUint64Array(mostModules), [0] as [number]];
    if (!win32().K32EnumProcessModules(process, modules, modules.byteLength, bytes)) return [];
    const name = Buffer.alloc(2 * longestPath);
    return Array.from(modules.subarray(0, bytes[0] / modules.BYTES_PER_ELEMENT), (module) =>
      name.toString('utf16le', 0, 2 * win32().K32GetModuleFileNameExW(process, module, name, longestPath)),
    );
  });
  return files?.filter((file) => /\.dll$/i.test(file)) ?? [];
}
