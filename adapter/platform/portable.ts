// Implementations that need only Node, for the systems that have no better way.
import { spawn, type ChildProcess } from 'node:child_process';
import { realpathSync, watch } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { attempt, errnoOf } from '../../protocol/errors.js';
import type { ProcessKey } from '../../protocol/handshake.js';
import type { DetachedOptions, DetachedProcess, Ending, FolderListener, FolderWatch } from './types.js';

export const system = `${process.platform} ${process.arch}`;

export const ownKeyByClock: ProcessKey = { pid: process.pid, start: Math.floor(performance.timeOrigin / 1000) };

/** A pid that was reused counts as alive. That is one reason why every hold also has a time limit. */
export function isPidInUse({ pid }: Pick<ProcessKey, 'pid'>): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errnoOf(error) === 'EPERM';
  }
}

/** Whether a detached process, or any other in its process group, is running. Windows shows only the process itself. */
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

/**
 * Starts a program in a process group of its own. This uses Node's `spawn`, because every session and every watcher
 * thread loads this file, and importing execa would slow their start.
 */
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
