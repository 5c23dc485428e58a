import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { targetOf } from '../../adapter/holds/links/target-text.js';
import { listPids, readEnvironment, readProcess } from '../../adapter/platform/linux/proc.js';
import { attempt } from '../../protocol/errors.js';
import type { Sandbox } from './sandbox.js';

/** Matches a start-up link's file in the home folder, and a runtimeconfig.dev.json that was renamed to make way. */
const besideLink = /^home\/links\/|\.runtimeconfig\.dev\.json\./;

/** The live processes that this sandbox started, directly or not. They are recognised by their ATTACH_PROXY_HOME. */
export function processesOf(sandbox: Sandbox) {
  return listPids().flatMap(
    (pid) => (readEnvironment(pid)?.ATTACH_PROXY_HOME === sandbox.env.ATTACH_PROXY_HOME && readProcess(pid)) || [],
  );
}

/** Says which of this sandbox's processes are still there, and where in the kernel each of their threads waits. */
export function describeProcesses(sandbox: Sandbox) {
  const lines = processesOf(sandbox).map(({ pid, argv }) => {
    const threads = (attempt(() => readdirSync(`/proc/${pid}/task`)) ?? []).map((thread) =>
      ['comm', 'wchan'].map((file) =>
        attempt(() => readFileSync(`/proc/${pid}/task/${thread}/${file}`, 'utf8').trim()),
      ),
    );
    return `  ${pid} ${argv.join(' ').slice(0, 200)}\n    ${threads.map((each) => each.join(' in ')).join(', ')}`;
  });
  return ['Still running:', ...lines].join('\n');
}

export function debuggersOf(sandbox: Sandbox) {
  return processesOf(sandbox).filter(({ argv }) =>
    argv.some((argument) => /attach-proxy-debugger|^--interpreter/.test(argument)),
  );
}

/** Lists this sandbox's handshake files and start-up links, and the gate files of the proxies and targets in `pids`. */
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

/** Whether a proxy has claimed a target. The proxy then holds the target until its debugger is attached. */
export function isClaimed(sandbox: Sandbox) {
  return handshakeFilesOf(sandbox).some((name) => name.startsWith('claim'));
}

function handshakeFilesOf(sandbox: Sandbox) {
  return attempt(() => readdirSync(path.join(sandbox.home, 'handshake'))) ?? [];
}

/** Polls for a condition that raises no event, such as the end of a process that is not our child. */
export async function until(what: string, condition: () => unknown, limitMilliseconds = 30_000) {
  const deadline = performance.now() + limitMilliseconds;
  while (!condition()) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting until ${what}`);
    await delay(5);
  }
}
