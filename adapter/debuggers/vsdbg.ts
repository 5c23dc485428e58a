import type { Debugger } from './debugger.js';

/**
 * The user's own copy of Microsoft's debugger. vsdbg checks its client with a `handshake` request, which is relayed
 * like any other. Its licence forbids us to answer that request, to pose as another client, or to download vsdbg.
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
