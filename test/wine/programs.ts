// The shared fixtures, built for Windows. test/support/programs.ts says what each does.
import { targetOf } from '../../adapter/holds/links/target-text.js';
import type { Fixture } from '../support/fixtures.js';
import { linkOf } from '../support/links.js';
import { buildForWindows, type WineSandbox } from './rig/wine-sandbox.js';

export const stageBlink = async (wine: WineSandbox, folder = 'my app') =>
  wine.stage(await buildForWindows('Blink'), folder);

export const stageWaiter = async (wine: WineSandbox) => wine.stage(await buildForWindows('Waiter'), 'my app');

export const stageSurvivor = async (wine: WineSandbox) => wine.stage(await buildForWindows('Survivor'));

export const stageAgentCalls = async (wine: WineSandbox) => wine.stage(await buildForWindows('AgentCalls'));

/** Through a `cmd` that has nothing to do with the proxy, and none of its variables. */
export const startUnrelated = (wine: WineSandbox, ...command: string[]) =>
  wine.start('cmd', ['/c', ...command], { env: { ATTACH_PROXY_HOME: undefined, ATTACH_PROXY_DEBUGGER: undefined } });

/** The same program, for the helpers that look at its files from Linux. */
export const onLinux = (wine: WineSandbox, program: Fixture) => ({
  ...program,
  exe: wine.toLinux(program.dll.replace(/\.dll$/, '')),
});

export const hasLink = (wine: WineSandbox, program: Fixture) => targetOf(linkOf(onLinux(wine, program))) !== undefined;
