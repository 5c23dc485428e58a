import path from 'node:path';
import { platform } from '../platform/index.js';
import { home } from '../support/places.js';
import { byDbgshimBeside } from './architecture.js';
import type { Debugger, Output } from './debugger.js';
import { findExecutable } from '../support/find-executable.js';

export function netcoredbg(command: string, args: string[]): Debugger {
  return {
    name: 'netcoredbg',
    command,
    args,
    architecture: byDbgshimBeside(command),
    // netcoredbg mistakes a target that is briefly halted for an event, such as a module load, for a stopped target. It
    // then resumes the target in the middle of the detach.
    needsStopToDetach: true,
    optimizedCodeAdvice: 'Build it in the Debug configuration, or set "debugger" to "builtin"',
    bindsOnlyOnce: true,
    ignoresColumns: true,
    tidyOutput,
    failureAdvice: 'Install netcoredbg again ("attach-proxy install netcoredbg"), or set "debugger" to "builtin".',
  };
}

/** netcoredbg sends its own messages as `stderr`, some with no final newline. The program's logs come as `stdout`. */
export function tidyOutput(body: Output): Output | undefined {
  if (body.category !== 'stderr') return body;
  // netcoredbg says this for every Release assembly, with no notice code. The session warns only where it matters.
  if (body.output.startsWith('You are debugging a Release build')) return undefined;
  return body.output.endsWith('\n') ? body : { ...body, output: `${body.output}\n` };
}

/** Looks for netcoredbg on PATH, in the folder that `attach-proxy install` uses, and in those of Neovim's Mason. */
export function findNetcoredbg(): string | undefined {
  const mason = process.env.MASON || path.join(platform.conventions.neovimDataFolder(), 'mason');
  const inMason = [
    'packages/netcoredbg/libexec/netcoredbg',
    'packages/netcoredbg/netcoredbg',
    'packages/netcoredbg',
    'bin',
  ];
  const folders = [path.join(home(), 'netcoredbg'), ...inMason.map((folder) => path.join(mason, folder))];
  // Inside Neovim, PATH leads to Mason's netcoredbg.CMD, a wrapper that would open a window and hide the real pid.
  return (
    findExecutable(`netcoredbg${platform.conventions.executableSuffix}`, folders) ??
    findExecutable('netcoredbg', folders)
  );
}
