// Debugs the probe, which is the tiny program in agent/probe, through the same kind of session that users get.
import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { attempt, ProxyError } from '../../../protocol/errors.js';
import type { AttachOptions } from '../../../protocol/options.js';
import type { Report } from '../../../protocol/reports.js';
import { startSession, type DebugSession } from '../../api/debug-session.js';
import type { Stop } from '../../client/inspect.js';
import { findDotnet } from '../../support/find-executable.js';
import { builtFile } from '../../support/places.js';
import { removeTree } from '../../support/remove.js';
import { otherDebugger, type Trial } from './trials.js';

const probeName = 'attach-proxy-probe';
const patienceSeconds = 45;
const devSettings = '{ "runtimeOptions": { "configProperties": { "System.StartupHookProvider.IsSupported": true } } }';

/** Runs the probe with no debugger, so that a broken .NET installation is not blamed on attach-proxy. */
export async function checkProbeRuns(dotnet: string): Promise<string> {
  const { failed, stderr, shortMessage } = await execa(dotnet, [builtFile(`probe/${probeName}.dll`)], {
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

/** Resolves only if the probe was held, stopped where it should, and then ran to its end. */
export async function runTrial(trial: Trial, debuggerChoice: string, signal: AbortSignal): Promise<string> {
  // The probe is copied, because our own folder may be read-only and another doctor may be running the same program.
  const folder = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'attach-proxy-')));
  const ending = new AbortController();
  const end = (): void => ending.abort(new Error(`It did not finish within ${patienceSeconds} s. ${otherDebugger}`));
  const timer = setTimeout(end, patienceSeconds * 1000);
  signal.addEventListener('abort', end);
  try {
    const { command, target, devFile } = stage(trial, folder);
    await debugProbe(trial, command, { ...target, debugger: debuggerChoice }, ending.signal);
    if (trial.hasDevFile && attempt(() => readFileSync(devFile, 'utf8')) !== devSettings) {
      throw new Error("The program's runtimeconfig.dev.json was not put back. Until that is fixed, use --no-gate.");
    }
    return trial.success;
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', end);
    attempt(() => removeTree(folder));
  }
}

/** Copies the probe into the folder. Returns the command that starts it, and the options that wait for it. */
function stage(trial: Trial, folder: string): { command: string[]; target: AttachOptions; devFile: string } {
  const copy = (name: string, subfolder: string): string => {
    mkdirSync(path.join(folder, subfolder), { recursive: true });
    copyFileSync(builtFile(`probe/${name}`), path.join(folder, subfolder, name));
    return path.join(folder, subfolder, name);
  };
  const [program, library] = [copy(`${probeName}.dll`, 'program'), copy(`${probeName}-library.dll`, 'library')];
  const devFile = copy(`${probeName}.runtimeconfig.json`, 'program').replace(/json$/, 'dev.json');
  if (trial.hasDevFile) writeFileSync(devFile, devSettings);

  // Without this pattern, the library or the wait loop could match in any process, such as another doctor's probe.
  const argsPattern = path.basename(folder);
  const { args, target } = {
    program: { args: [], target: { processName: program } },
    library: { args: ['load', library], target: { assembly: library, argsPattern } },
    'wait loop': { args: ['wait'], target: { agent: true, argsPattern } },
  }[trial.place];
  return { command: [findDotnet(), program, ...args], target, devFile };
}

async function debugProbe(trial: Trial, command: string[], given: AttachOptions, signal: AbortSignal): Promise<void> {
  const reports: Report[] = [];
  const session = await startSession({
    ...given,
    ...trial.options,
    ...(trial.isCommand && { command }),
    signal,
    onReport: (report) => reports.push(report),
  });
  const exitCode = trial.isCommand ? session.ended.then((end) => end.commandExitCode) : runApart(command, signal);
  try {
    const stop = await firstStop(trial, session, exitCode, reports);
    await (trial.atStop ? trial.atStop(session, stop) : session.continue());
    const status = await exitCode;
    signal.throwIfAborted();
    if (status !== 0) throw new Error(`The program did not run to its end after the stop. ${cureIn(reports)}`);
  } finally {
    await session.close();
    await exitCode;
  }
}

/** Starts the probe as an unrelated program would, with no hook in its environment. Resolves with its exit code. */
async function runApart([program, ...args]: string[], cancelSignal: AbortSignal): Promise<number | undefined> {
  const env = { DOTNET_STARTUP_HOOKS: undefined };
  return (await execa(program!, args, { env, cancelSignal, stdio: 'ignore', reject: false })).exitCode;
}

async function firstStop(
  trial: Trial,
  session: DebugSession,
  ended: Promise<unknown>,
  reports: Report[],
): Promise<Stop> {
  const stop = await Promise.race([session.nextStop(), ended.then(() => undefined)]).catch((error: unknown) => {
    // These two errors only say that the program has ended, which is explained better below.
    if (!(error instanceof ProxyError && ['no-match', 'not-attached'].includes(error.code))) throw error;
  });
  const attached = reports.find((report) => report.event === 'attached');
  if (!attached || !trial.holds.includes(attached.hold)) throw new Error(trial.notHeld);
  const isInPlace = trial.place === 'wait loop' ? stop?.frames[0]?.name.includes('Main') : stop?.reason === 'entry';
  if (stop && isInPlace) return stop;
  const place = trial.place === 'wait loop' ? 'where it waited' : 'on its first line';
  throw new Error(`The ${trial.place === 'library' ? 'library' : 'program'} did not stop ${place}. ${cureIn(reports)}`);
}

function cureIn(reports: Report[]): string {
  return reports.find((report) => report.event === 'error' || report.event === 'notice')?.message ?? otherDebugger;
}
