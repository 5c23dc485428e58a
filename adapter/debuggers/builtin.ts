import { existsSync } from 'node:fs';
import { ProxyError } from '../../protocol/errors.js';
import { platform } from '../platform/index.js';
import { builtFile } from '../support/places.js';
import { findDotnet } from '../support/find-executable.js';
import type { Debugger } from './debugger.js';

export function builtinDebugger(args: string[]): Debugger {
  if (!platform.conventions.runsBuiltinDebugger) {
    const message = `The built-in debugger works only on 64-bit Linux and Windows, and this is ${platform.conventions.system}. Run "attach-proxy install netcoredbg", and leave "debugger" at "auto".`;
    throw new ProxyError('debugger-missing', message);
  }
  const assembly = builtFile('debugger/attach-proxy-debugger.dll');
  return {
    name: 'builtin',
    command: findDotnet(),
    args: [assembly, ...args],
    pausesAtEntry: true,
    get failureAdvice() {
      return existsSync(assembly)
        ? 'The built-in debugger needs .NET 8 or later. "attach-proxy doctor" checks this machine.'
        : 'attach-proxy was updated or uninstalled while it ran. Start it again.';
    },
  };
}
