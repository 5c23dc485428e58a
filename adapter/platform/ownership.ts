// Tells the files of a killed proxy from those of a running proxy, which may be in a container that we cannot see into.
import { lstatSync } from 'node:fs';
import { attempt } from '../../protocol/errors.js';
import { formatKey, parseKey } from '../../protocol/handshake.js';
import type { ProcessTable } from './types.js';

/**
 * We cannot tell when a process in another pid namespace has ended, so its files count as abandoned after this long.
 */
const foreignMilliseconds = 7 * 24 * 60 * 60 * 1000;

/** Identifies this process in a file name: `PID-START`, followed by the pid namespace on systems that have them. */
export function ownerTag({ ownKey, namespace }: ProcessTable): string {
  return [formatKey(ownKey), namespace].filter(Boolean).join('-');
}

export function isAbandoned(file: string, tag: string, processes: ProcessTable): boolean {
  const [, keyText = '', namespace = processes.namespace] = /^(\d+-\d+)(?:-(\d+))?$/.exec(tag) ?? [];
  const owner = parseKey(keyText);
  return owner !== undefined && (namespace === processes.namespace ? !processes.isAlive(owner) : isLongUntouched(file));
}

export function isLongUntouched(file: string): boolean {
  return Date.now() - (attempt(() => lstatSync(file).mtimeMs) ?? Infinity) > foreignMilliseconds;
}
