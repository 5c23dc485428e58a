import { describe } from 'vitest';

export const netcoredbg = process.env.ATTACH_PROXY_TEST_NETCOREDBG;
export const dncdbg = process.env.ATTACH_PROXY_TEST_DNCDBG;

/** Runs a suite once for each real debugger. `debuggerOption` is the value for the `debugger` option. */
export function describeEachDebugger(
  title: string,
  suite: (debuggerOption: string, name: 'builtin' | 'netcoredbg') => void,
) {
  describe(`${title} (builtin)`, () => suite('builtin', 'builtin'));
  describe(`${title} (netcoredbg)`, { tags: ['netcoredbg'] }, () => suite(netcoredbg!, 'netcoredbg'));
}
