// Runs a session on a stand-in for a remote machine, which answers slowly and is reached through a command.
import { setImmediate as later } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Client } from '../../adapter/client/client.js';
import { unattended } from '../../adapter/client/driver.js';
import type { Machine } from '../../adapter/machines/machine.js';
import { thisMachine } from '../../adapter/machines/this-machine.js';
import { Session } from '../../adapter/session/session.js';
import { transportPair } from '../../protocol/transport.js';
import { buildBlink } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';

async function debugBlink(fetch: Machine['files']['fetch']) {
  const sandbox = useSandbox();
  vi.stubEnv('ATTACH_PROXY_HOME', sandbox.home);
  onTestFinished(() => void vi.unstubAllEnvs());
  const blink = sandbox.stage(await buildBlink());
  const machine: Machine = {
    ...thisMachine,
    startsDebuggerAhead: false,
    chooseDebugger: (settings) => ({ ...thisMachine.chooseDebugger(settings), command: 'is-not-here' }),
    untilAttachable: async () => (spec) => ({ ...spec, command: 'env', args: ['dotnet', ...spec.args] }),
    files: { ...thisMachine.files, fetch },
  };
  const [ours, theirs] = transportPair();
  new Session(theirs, { machine });
  const [stops, reports]: any[][] = [[], []];
  const options = { processName: blink.exe, command: [blink.exe], debugger: 'builtin' };
  const listener = { ...unattended((stop) => stops.push(stop)), onReport: (report: any) => reports.push(report) };
  await new Client(() => ours, options, { breakpoints: [blink.at('print')] }, listener).ended;
  expect(reports.at(-1)).toEqual({ event: 'commandExited', exitCode: 7 });
  return { blink, stops, notices: reports.filter(({ event }) => event === 'notice') };
}

test('the debugger is the one that the machine starts beside the target, and symbols may be slow to come', async () => {
  const { blink, stops, notices } = await debugBlink(async (file) => later(await thisMachine.files.fetch(file)));
  expect(stops).toMatchObject([{ frames: [blink.at('entry')] }, { frames: { 0: blink.at('print') } }]);
  expect(notices).toEqual([]);
});

test("a target's files are read only through its machine", async () => {
  const { notices } = await debugBlink(async () => () => Buffer.alloc(0));
  expect(notices).toMatchObject([{ code: 'no-entry-line' }]);
});
