// What Node can do by itself, for the systems that have no better way.
import { spawn, type ChildProcess } from 'node:child_process';
import { realpathSync, watch } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { attempt, errnoOf } from '../../protocol/errors.js';
import type { ProcessKey } from '../../protocol/handshake.js';
import type { DetachedOptions, DetachedProcess, Ending, FolderListener, FolderWatch } from './types.js';

export const system = `${process.platform} ${process.arch}`;

export const ownKeyByClock: ProcessKey = { pid: process.pid, start: Math.floor(performance.timeOrigin / 1000) };

/** A reused pid counts as alive, so every hold has a time limit too. */
export function isPidInUse({ pid }: Pick<ProcessKey, 'pid'>): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errnoOf(error) === 'EPERM';
  }
}

/** Whether a process that was started detached runs, or any other in its process group. Windows shows only the first. */
export function isPidOrGroupInUse(pid: number): boolean {
  return isPidInUse({ pid }) || isPidInUse({ pid: -pid });
}

export function watchWithNode(folder: string, listener: FolderListener, recursive = false): FolderWatch {
  return watch(resolvedFolder(folder), { persistent: false, recursive }, listener).on('error', () => {});
}

/** On Windows, an event under a short (8.3) path or a junction can abort Node: https://github.com/libuv/libuv/issues/5010 */
export function resolvedFolder(folder: string): string {
  return attempt(() => realpathSync.native(folder)) ?? folder;
}

/** Every session and every watcher's thread loads this file, and execa would slow the start of both. */
export function startInOwnGroup(
  program: string,
  args: string[],
  options: DetachedOptions,
  find = (): string => program,
): DetachedProcess {
  let child: ChildProcess | undefined;
  const ended = new Promise<Ending>((resolve, reject) => {
    // Node throws some reasons for not starting a program, and emits the rest.
    child = spawn(find(), args, { ...options, detached: true }).on('error', reject);
    child.on('close', (exitCode, signal) => resolve({ exitCode: exitCode ?? undefined, signal: signal ?? undefined }));
  }).catch((error: unknown) => ({ code: errnoOf(error) }));
  const { pid } = child ?? {};
  return {
    pid,
    stdin: (child?.stdin ?? new PassThrough()).on('error', () => {}),
    stdout: child?.stdout ?? Readable.from([]),
    stderr: child?.stderr ?? Readable.from([]),
    ended,
    kill: () => void child?.kill('SIGKILL'),
    interrupt: async () => void attempt(() => pid && process.kill(-pid, 'SIGINT')),
  };
}
