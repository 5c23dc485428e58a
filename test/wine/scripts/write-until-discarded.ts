// Writes until its output has twice been emptied, and then leaves a file to say so.
import { fstatSync, writeFileSync, writeSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';

for (let round = 0; round < 2; round++) {
  writeSync(1, 'text\n');
  while (fstatSync(1).size > 0) await delay(20);
}
writeFileSync('discarded', '');
