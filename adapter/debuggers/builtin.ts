import os from 'node:os';
import path from 'node:path';
import { ProxyError } from '../../protocol/errors.js';
import { builtFile } from '../../protocol/places.js';
import type { Debugger } from './debugger.js';
import { findExecutable } from './find-executable.js';

export function builtinDebugger(args: string[]): Debugger {
  return {
    name: 'builtin',
    command: findDotnet(),
    args: [builtFile('debugger/attach-proxy-debugger.dll'), ...args],
    pausesAtEntry: true,
    failureAdvice: 'The built-in debugger needs .NET 8 or later. "attach-proxy doctor" checks this machine.',
  };
}

export function findDotnet(): string {
  const usualFolders = [
    process.env.DOTNET_ROOT,
    path.join(os.homedir(), '.dotnet'),
    ...['/usr/share/dotnet', '/usr/lib/dotnet', '/usr/local/share/dotnet'],
    process.env.ProgramFiles && path.join(process.env.ProgramFiles, 'dotnet'),
  ];
  const dotnet = findExecutable('dotnet', usualFolders);
  if (dotnet) return dotnet;
  const message = 'The dotnet command was not found. Install .NET 8 or later and put it on PATH, or set DOTNET_ROOT.';
  throw new ProxyError('debugger-missing', message);
}
