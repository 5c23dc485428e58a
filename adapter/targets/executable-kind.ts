import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { bundleListOf } from '../symbols/bundle.js';

export type ExecutableKind =
  | { kind: 'app-host'; assembly: string }
  | { kind: 'single-file' | 'single-file-with-runtime' | 'native-aot' | 'other' };

const runtimeMark = 'DotNetRuntimeInfo';
const nativeAotMark = 'DotNetRuntimeDebugHeader';
/** The largest host, the one with the runtime linked in, is about 12 MB. */
const bytesToRead = 16 * 1024 * 1024;

const cache = new Map<string, ExecutableKind>();

/** Tells from its bytes whether an executable is .NET, and of which kind. */
export function kindOfExecutable(file: string): ExecutableKind {
  const stats = attempt(() => statSync(file));
  if (!stats?.isFile()) return { kind: 'other' };
  const key = `${stats.mtimeMs} ${stats.size} ${file}`;
  if (cache.size > 1000) cache.clear();
  const kind = cache.get(key) ?? attempt(() => classify(file, readStart(file, stats.size))) ?? { kind: 'other' };
  cache.set(key, kind);
  return kind;
}

export function bundlesRuntime(executable: string): boolean {
  return kindOfExecutable(executable).kind === 'single-file-with-runtime';
}

/** Where an app host's assembly lies unless the host was moved or renamed. */
export function assemblyBeside(executable: string): string {
  return `${executable.replace(/\.exe$/i, '')}.dll`;
}

function classify(file: string, bytes: Buffer): ExecutableKind {
  const list = bundleListOf(bytes);
  if (list === undefined) return { kind: bytes.includes(nativeAotMark) ? 'native-aot' : 'other' };
  if (list !== 0) return { kind: bytes.includes(runtimeMark) ? 'single-file-with-runtime' : 'single-file' };
  return { kind: 'app-host', assembly: embeddedAssembly(file, bytes) ?? assemblyBeside(file) };
}

/** The SDK writes the assembly's relative path into a zero-filled buffer. For a .NET tool it is in another folder. */
function embeddedAssembly(file: string, bytes: Buffer): string | undefined {
  const end = bytes.indexOf(`.dll${'\0'.repeat(128)}`) + '.dll'.length;
  const assembly = path.resolve(path.dirname(file), bytes.toString('utf8', bytes.lastIndexOf(0, end - 1) + 1, end));
  return assembly.endsWith('.dll') && existsSync(assembly) ? assembly : undefined;
}

function readStart(file: string, size: number): Buffer {
  const bytes = Buffer.allocUnsafe(Math.min(size, bytesToRead));
  const fd = openSync(file, 'r');
  try {
    return bytes.subarray(0, readSync(fd, bytes));
  } finally {
    closeSync(fd);
  }
}
