import os from 'node:os';
import path from 'node:path';
import { home } from '../../protocol/places.js';
import type { Debugger } from './debugger.js';
import { findExecutable } from '../targets/find-executable.js';

export function netcoredbg(command: string, args: string[]): Debugger {
  return {
    name: 'netcoredbg',
    command,
    args,
    // It takes a target that is halted for an event, such as a module load, for stopped, and then resumes it mid-detach.
    needsStopToDetach: true,
    optimizedCodeAdvice: 'Build it in the Debug configuration, or set "debugger" to "builtin"',
    failureAdvice: 'Install netcoredbg again ("attach-proxy install netcoredbg"), or set "debugger" to "builtin".',
  };
}

/** Looks on PATH, where `attach-proxy install` puts it, and where Neovim's Mason does. */
export function findNetcoredbg(): string | undefined {
  const { XDG_DATA_HOME, LOCALAPPDATA, MASON } = process.env;
  const nvimData =
    process.platform === 'win32'
      ? path.join(XDG_DATA_HOME || LOCALAPPDATA || os.homedir(), 'nvim-data')
      : path.join(XDG_DATA_HOME || path.join(os.homedir(), '.local/share'), 'nvim');
  const mason = MASON || path.join(nvimData, 'mason');
  const inMason = [
    'packages/netcoredbg/libexec/netcoredbg',
    'packages/netcoredbg/netcoredbg',
    'packages/netcoredbg',
    'bin',
  ];
  return findExecutable('netcoredbg', [
    path.join(home(), 'netcoredbg'),
    ...inMason.map((folder) => path.join(mason, folder)),
  ]);
}
