import os from 'node:os';
import { execa } from 'execa';
import manifest from '../../../package.json' with { type: 'json' };
import { attempt } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import { findDotnet } from '../../support/find-executable.js';
import { isDotnetTool } from '../../support/places.js';
import type { Check } from './check.js';

/** The variables that affect the checks. No other variable is printed, because it may hold a secret. */
const relevantVariables =
  /^(ATTACH_PROXY_(HOME|DEBUGGER|WATCHER)|DOTNET_(ROOT|STARTUP_HOOKS)|(DOTNET|COMPlus)_EnableDiagnostics\w*)$/;

/** Describes this machine for a bug report. The user's home folder is written as `~`. */
export async function summarize(checks: Check[]): Promise<string> {
  const variables = Object.entries(process.env).filter(([name]) => relevantVariables.test(name));
  const lines = [
    `attach-proxy ${manifest.version}${isDotnetTool() ? ' (.NET tool)' : ''}, on Node ${process.versions.node}`,
    `System: ${platform.conventions.system}, release ${os.release()}, ${os.availableParallelism()} cores`,
    `.NET runtimes: ${(await runtimeVersions()).join(', ') || 'none found'}`,
    ...variables.map(([name, value]) => `${name}=${value}`),
    ...listByDebugger(checks, 'ok', 'Passed'),
    ...listByDebugger(checks, 'skipped', 'Skipped'),
    ...checks.filter(({ status }) => status === 'failed').map(({ name, detail }) => `Failed: ${name}: ${detail}`),
  ];
  const summary = lines.join('\n');
  // Some accounts have the root folder as their home, and replacing that would garble every path.
  return os.homedir().length > 3 ? summary.replaceAll(os.homedir(), '~') : summary;
}

async function runtimeVersions(): Promise<string[]> {
  const dotnet = attempt(findDotnet);
  if (!dotnet) return [];
  const { stdout = '' } = await execa(dotnet, ['--list-runtimes'], { reject: false, timeout: 10_000 });
  return [...stdout.matchAll(/^Microsoft\.NETCore\.App (\S+)/gm)].map(([, version]) => version!);
}

/** Returns one line for each debugger, such as `Passed with builtin: gate, hook`. */
function listByDebugger(checks: Check[], status: Check['status'], label: string): string[] {
  const trials = new Map<string, string[]>();
  for (const { name } of checks.filter((check) => check.status === status)) {
    const [, debuggerName, trial] = /^(.*?), (.*)$/.exec(name) ?? [];
    if (debuggerName && trial) trials.set(debuggerName, [...(trials.get(debuggerName) ?? []), trial]);
  }
  return [...trials].map(([debuggerName, names]) => `${label} with ${debuggerName}: ${names.join(', ')}`);
}
