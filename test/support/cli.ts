import type { SpawnOptions } from 'node:child_process';
import path from 'node:path';
import { repo } from './fixtures.js';
import type { Sandbox } from './sandbox.js';

export const cliPath = path.join(repo, 'dist/cli.js');

export function startCli(sandbox: Sandbox, args: string[], options: SpawnOptions & { raw?: boolean } = {}) {
  return sandbox.start(sandbox.node, [cliPath, ...args], options);
}

/** Leaves out the notices that a hold was lost or is back, which any change to a program's folder may bring. */
export function isReport(report: any, name: string) {
  return report?.event === name && report.code !== 'hold-lost' && report.code !== 'hold-regained';
}

/** Runs the real command line with `--json`. */
export function startHeadless(sandbox: Sandbox, args: string[], options: SpawnOptions = {}) {
  const running = startCli(sandbox, ['--json', ...args], options);
  const events = (name?: string): any[] =>
    running.lines.all.map((line) => JSON.parse(line)).filter(({ event }) => name === undefined || event === name);
  const next = async (name: string): Promise<any> =>
    JSON.parse(await running.lines.next((line) => isReport(JSON.parse(line), name), `a "${name}" event`));
  return { ...running, events, next };
}

/** Like `startHeadless`, but resolves once the process has ended. */
export async function runHeadless(sandbox: Sandbox, args: string[], options: SpawnOptions = {}) {
  const { ended, events } = startHeadless(sandbox, args, options);
  return { ...(await ended), events };
}
