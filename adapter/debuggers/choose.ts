import path from 'node:path';
import { attempt, ProxyError } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import { builtinDebugger } from './builtin.js';
import type { Debugger } from './debugger.js';
import { dncdbg } from './dncdbg.js';
import { findExecutable, isBareName } from '../support/find-executable.js';
import { findNetcoredbg, netcoredbg } from './netcoredbg.js';
import { vsdbg } from './vsdbg.js';

export function chooseDebugger(settings: Pick<Settings, 'debugger' | 'debuggerArgs' | 'cwd'>): Debugger {
  const { debugger: choice, debuggerArgs = [], cwd } = settings;
  const command = choice === 'builtin' ? undefined : find(choice, cwd);
  if (!command) {
    if (choice === 'auto' || choice === 'builtin') return builtinDebugger(debuggerArgs);
    throw missing(choice);
  }

  const hasInterpreter = debuggerArgs.some((argument) => argument.startsWith('--interpreter'));
  const args = hasInterpreter ? debuggerArgs : [...debuggerArgs, '--interpreter=vscode'];
  const name = path.parse(command).name;
  if (name.startsWith('vsdbg')) return vsdbg(command, args);
  if (name.startsWith('dncdbg')) return dncdbg(command, args);
  if (name.startsWith('netcoredbg')) {
    const substitute = choice === 'auto' ? attempt(() => builtinDebugger([])) : undefined;
    return { ...netcoredbg(command, args), substitute };
  }
  return {
    name,
    command,
    args,
    failureAdvice: 'Check that it is a .NET debugger that speaks DAP on its standard input and output.',
  };
}

function find(choice: string, cwd: string): string | undefined {
  if (choice === 'auto' || choice === 'netcoredbg') return findNetcoredbg();
  return findExecutable(isBareName(choice) ? choice : path.resolve(cwd, choice));
}

function missing(choice: string): ProxyError {
  const message =
    choice === 'netcoredbg'
      ? 'netcoredbg was not found on PATH or in Mason\'s folder. Run "attach-proxy install netcoredbg", give its path as "debugger", or use "builtin".'
      : `The debugger ${JSON.stringify(choice)} was not found, or is not executable. "debugger" takes auto, builtin, netcoredbg, or the path of a debugger such as your own vsdbg.`;
  return new ProxyError('debugger-missing', message);
}
