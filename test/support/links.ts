import { lstatSync, readFileSync, writeFileSync } from 'node:fs';
import { attempt } from '../../protocol/errors.js';
import type { Fixture } from './fixtures.js';
import { until } from './leftovers.js';
import type { Running } from './sandbox.js';

export const linkOf = ({ exe }: Fixture) => `${exe}.runtimeconfig.dev.json`;

export const hasLink = (program: Fixture) => attempt(() => lstatSync(linkOf(program)).isSymbolicLink()) ?? false;

export const isStopped = (pid: number) => /\) T /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));

export async function freeze({ child, pid }: Running) {
  child.kill('SIGSTOP');
  await until('it is frozen', () => isStopped(pid));
}

/**
 * Stops the proxies with SIGSTOP until each program is blocked on a lease or has ended. This proves that the lease held
 * the program, and that the proxy did not just win a race.
 */
export async function startWhileFrozen(proxies: Running | Running[], start: () => Running[]) {
  const frozen = [proxies].flat();
  await Promise.all(frozen.map(freeze));
  const targets = start();
  const isSettled = ({ pid, child }: Running) =>
    child.exitCode !== null || new RegExp(`BREAKER +READ +${pid} `).test(readFileSync('/proc/locks', 'utf8'));
  await until('the programs wait or have ended', () => targets.every(isSettled));
  for (const { child } of frozen) child.kill('SIGCONT');
  return targets;
}

/** The runtimeconfig.dev.json that the .NET 11 SDK writes in every Debug build, with any further properties added. */
export function devFileText(properties: object = {}) {
  const configProperties = {
    'System.Reflection.Metadata.MetadataUpdater.IsSupported': true,
    'System.StartupHookProvider.IsSupported': true,
    ...properties,
  };
  return JSON.stringify({ runtimeOptions: { configProperties } }, null, 2);
}

/** Writes the program's runtimeconfig.dev.json, and returns its bytes, mode and time for a later comparison. */
export function writeDevFile(program: Fixture, text = devFileText()) {
  writeFileSync(linkOf(program), text, { mode: 0o640 });
  return devFileOf(program);
}

export function devFileOf(program: Fixture) {
  const { mode, mtimeNs } = lstatSync(linkOf(program), { bigint: true });
  return { bytes: readFileSync(linkOf(program)), mode, mtimeNs };
}
