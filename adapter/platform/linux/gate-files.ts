import { existsSync, lstatSync, readdirSync } from 'node:fs';
import { attempt } from '../../../protocol/errors.js';
import { formatKey, parseKey, type ProcessKey } from '../../../protocol/handshake.js';
import { removeFile } from '../../support/remove.js';
import { isAbandoned, ownerTag } from '../ownership.js';
import { processes } from './processes.js';

const folder = '/dev/shm';

/** Where glibc looks for the semaphore that a starting runtime opens. */
export function gateFile({ pid, start }: ProcessKey): string {
  return `${folder}/sem.clrst${pid.toString(16).padStart(8, '0')}${start.toString(16).padStart(16, '0')}`;
}

/**
 * The path of a hard link to the gate file, whose name says which proxy placed the gate. The owner cannot be written in
 * the file, because a proxy that opened the file to read it would be mistaken for the target.
 */
export function receiptFile(target: ProcessKey): string {
  return `${folder}/attach-proxy.${ownerTag(processes)}.${formatKey(target)}`;
}

export function hasGate(target: ProcessKey): boolean {
  return existsSync(gateFile(target));
}

/** Removes the gate files that killed proxies left behind. Those files no longer hold any process. */
export function sweepGates(): void {
  for (const name of attempt(() => readdirSync(folder)) ?? []) {
    const [prefix, proxy = '', targetText = ''] = name.split('.');
    const [receipt, target] = [`${folder}/${name}`, parseKey(targetText)];
    if (prefix !== 'attach-proxy' || !target || !isAbandoned(receipt, proxy, processes)) continue;
    attempt(() => lstatSync(gateFile(target)).ino === lstatSync(receipt).ino && removeFile(gateFile(target)));
    attempt(() => removeFile(receipt));
  }
}
