import type { Debugger } from './debugger.js';

/**
 * The user's own copy of Microsoft's debugger. It checks its client by a `handshake` request, which is relayed like
 * any other. We never answer it, never pose as another client, and never fetch vsdbg: its licence forbids all three.
 */
export function vsdbg(command: string, args: string[]): Debugger {
  return {
    name: 'vsdbg',
    command,
    args,
    attachArguments: { name: 'attach-proxy', type: 'coreclr', request: 'attach' },
    failureAdvice:
      'vsdbg is licensed for Microsoft\'s own editors only, and refuses any other. Elsewhere, set "debugger" to "netcoredbg" or "builtin".',
  };
}
