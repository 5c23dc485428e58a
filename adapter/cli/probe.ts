// The doctor's experiments, on the tiny program in agent/probe.
import { mkdtempSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { timedOut, within } from '../support/deadline.js';
import { builtFile } from '../support/places.js';
import type { Report } from '../../protocol/reports.js';
import { findDotnet } from '../support/find-executable.js';
import { Client } from '../client/client.js';
import type { Stop } from '../client/inspect.js';
import { unattended } from '../client/driver.js';
import { localSession } from '../client/local-session.js';
import { removeTree } from '../support/remove.js';

const probe = builtFile('probe/attach-proxy-probe.dll');
const patienceSeconds = 45;

const holdCures = {
  gate: 'It needs glibc, and a writable /dev/shm that allows file leases. Until then, start programs with -- COMMAND or after "attach-proxy env", which need no gate.',
  hook: 'Check that programs may load assemblies from the home folder, or set ATTACH_PROXY_HOME to another.',
};

/** With no debugger in the way, so that a fault of the runtime is not taken for ours. */
export async function checkProbeRuns(dotnet: string): Promise<string> {
  const { failed, stderr, shortMessage } = await execa(dotnet, [probe], {
    reject: false,
    timeout: patienceSeconds * 1000,
  });
  if (!failed) return dotnet;
  const complaint = JSON.stringify((stderr || shortMessage)?.trim().split('\n')[0]);
  const cure = process.env.DOTNET_STARTUP_HOOKS
    ? 'Check that every file in DOTNET_STARTUP_HOOKS exists, and that .NET 8 or later is installed.'
    : 'Install .NET 8 or later.';
  throw new Error(`${dotnet} cannot run a program: ${complaint}. ${cure}`);
}

/** Resolves only if this hold stopped the probe on its first line, and the probe then ran to its end. */
export async function catchProbe(hold: 'gate' | 'hook', debuggerChoice: string, signal: AbortSignal): Promise<string> {
  const { reports, stops } = await record(hold === 'gate', debuggerChoice, signal);
  const first = <Name extends Report['event']>(name: Name): Extract<Report, { event: Name }> | undefined =>
    reports.find((report): report is Extract<Report, { event: Name }> => report.event === name);

  const [error, attached, exited] = [first('error'), first('attached'), first('commandExited')];
  const wasHeld = attached ? attached.hold === hold : error?.code !== 'no-match';
  if (!wasHeld) throw new Error(`The ${hold} did not hold the program. ${holdCures[hold]}`);
  if (error) throw new Error(error.message);
  const cure = first('notice')?.message ?? 'Try another debugger with --debugger.';
  if (stops[0]?.reason !== 'entry') throw new Error(`The program did not stop on its first line. ${cure}`);
  if (exited?.exitCode !== 0) throw new Error(`The program did not run to its end after the stop. ${cure}`);
  return 'Stopped a program on its first line, and let it finish.';
}

async function record(
  gate: boolean,
  choice: string,
  signal: AbortSignal,
): Promise<{ reports: Report[]; stops: Stop[] }> {
  const [reports, stops]: [Report[], Stop[]] = [[], []];
  // The installation may be read-only, and another doctor may be running the same program.
  const folder = mkdtempSync(path.join(os.tmpdir(), 'attach-proxy-'));
  await cp(path.dirname(probe), folder, { recursive: true });
  const copy = path.join(folder, path.basename(probe));
  const options = {
    processName: copy,
    command: [findDotnet(), copy],
    gate,
    debugger: choice,
  };
  const client = new Client(
    localSession,
    options,
    {},
    {
      onReport: (report) => reports.push(report),
      ...unattended((stop) => stops.push(stop)),
    },
  );
  const close = (): void => void client.close();
  signal.addEventListener('abort', close);
  if ((await within(patienceSeconds * 1000, client.ended)) === timedOut) await client.close();
  signal.removeEventListener('abort', close);
  removeTree(folder);
  return { reports, stops };
}
