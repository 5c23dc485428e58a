import { existsSync } from 'node:fs';
import { ProxyError } from '../../protocol/errors.js';
import { platform } from '../platform/index.js';
import { builtFile } from '../support/places.js';
import { findDotnet } from '../support/find-executable.js';
import { anotherNetcoredbg, architectureOf, besideRealFile } from './architecture.js';
import type { Debugger } from './debugger.js';

const untriedAdvice =
  'The built-in debugger has never been tried on this system, so it may be at fault. Run "attach-proxy install netcoredbg" to use that debugger instead.';

export function builtinDebugger(args: string[]): Debugger {
  if (!platform.conventions.runsBuiltinDebugger) {
    const message = `The built-in debugger works only on 64-bit Linux, Windows and macOS, and this is ${platform.conventions.system}. Run "attach-proxy install netcoredbg", and leave "debugger" at "auto".`;
    throw new ProxyError('debugger-missing', message);
  }
  const assembly = builtFile('debugger/attach-proxy-debugger.dll');
  const command = findDotnet();
  return {
    name: 'builtin',
    command,
    architecture: {
      // A `dotnet` with no runtimes beside it is a version manager's shim, whose own architecture tells us nothing.
      find: () => (existsSync(besideRealFile(command, 'host/fxr')) ? architectureOf(command) : undefined),
      advice: (wanted) =>
        wanted.endsWith('64') ? `put a dotnet for ${wanted} first on PATH` : anotherNetcoredbg(wanted),
    },
    fallbackAdvice: platform.conventions.isBuiltinDebuggerUntried ? untriedAdvice : undefined,
    args: [assembly, ...args],
    pausesAtEntry: true,
    get failureAdvice() {
      return existsSync(assembly)
        ? 'The built-in debugger needs .NET 8 or later. "attach-proxy doctor" checks this machine.'
        : 'attach-proxy was updated or uninstalled while it ran. Start it again.';
    },
  };
}
