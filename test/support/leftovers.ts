import { readdirSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { targetOf } from '../../adapter/holds/links/target-text.js';
import { listPids, readEnvironment, readProcess } from '../../adapter/platform/linux/proc.js';
import { attempt } from '../../protocol/errors.js';
import type { Sandbox } from './sandbox.js';

/** What is in the home for a link, and a dev file that was set aside for one. */
const besideLink = /^home\/links\/|\.runtimeconfig\.dev\.json\./;

/** The live processes that descend from this sandbox's, known by the home in their environment. */
export function processesOf(sandbox: Sandbox) {
  return listPids().flatMap(
    (pid) => (readEnvironment(pid)?.ATTACH_PROXY_HOME === sandbox.home && readProcess(pid)) || [],
  );
}

export function debuggersOf(sandbox: Sandbox) {
  return processesOf(sandbox).filter(({ argv }) =>
    argv.some((argument) => /attach-proxy-debugger|^--interpreter/.test(argument)),
  );
}

/** The handshake files and the links of this sandbox, and the gates of these proxies and targets. */
export function filesLeftBy(sandbox: Sandbox, pids: number[]) {
  const gates = pids.flatMap((pid) => [`attach-proxy.${pid}-`, `sem.clrst${pid.toString(16).padStart(8, '0')}`]);
  return [
    ...readdirSync('/dev/shm').filter((name) => gates.some((prefix) => name.startsWith(prefix))),
    ...handshakeFilesOf(sandbox),
    ...readdirSync(sandbox.folder, { recursive: true, encoding: 'utf8' }).filter(
      (file) => besideLink.test(file) || isLink(path.join(sandbox.folder, file)),
    ),
  ];
}

function isLink(file: string) {
  return file.endsWith('.runtimeconfig.dev.json') && targetOf(file) !== undefined;
}

/** Whether a proxy has taken a target, which it then holds until its debugger is in. */
export function isClaimed(sandbox: Sandbox) {
  return handshakeFilesOf(sandbox).some((name) => name.startsWith('claim'));
}

function handshakeFilesOf(sandbox: Sandbox) {
  return attempt(() => readdirSync(path.join(sandbox.home, 'handshake'))) ?? [];
}

/** For what sends no event, such as the end of a process that is not our child. */
export async function until(what: string, condition: () => unknown, limitMilliseconds = 30_000) {
  const deadline = performance.now() + limitMilliseconds;
  while (!condition()) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting until ${what}`);
    await delay(5);
  }
}
