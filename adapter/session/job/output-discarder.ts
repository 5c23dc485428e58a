// A separate program, whose standard output is the file that a command writes to. It reads the command's pid from its
// input, which ends when the session ends for any reason. From then on it keeps the file empty.
import { fstatSync, ftruncateSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { isPidOrGroupInUse } from '../../platform/portable.js';

const pauseMilliseconds = 500;

void discardOutput();

async function discardOutput(): Promise<void> {
  const pid = Number(await text(process.stdin).catch(() => ''));
  // A process that has left the command's process group can be noticed only by its writes, so check the size too.
  do {
    ftruncateSync(1);
    await delay(pauseMilliseconds);
  } while ((pid > 0 && isPidOrGroupInUse(pid)) || fstatSync(1).size > 0);
}
