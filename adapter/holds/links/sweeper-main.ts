// A separate program. It reads the target path of each of a proxy's links, and removes the links when its input ends.
import { createInterface } from 'node:readline';
import { attempt } from '../../../protocol/errors.js';
import { removeAbandonedLink } from './link-files.js';

process.stdout.on('error', () => {}).write('ready\n');
const targets: string[] = [];
const removeAll = (): void => targets.splice(0).forEach(removeAbandonedLink);
createInterface(process.stdin)
  .on('line', (line) => attempt(() => targets.push(JSON.parse(line) as string)))
  .on('error', removeAll)
  .on('close', removeAll);
