// A program of its own. It reads the targets of a proxy's links, and removes the links when its input ends.
import { createInterface } from 'node:readline';
import { removeAbandonedLink } from './link-files.js';

process.stdout.on('error', () => {}).write('ready\n');
const targets: string[] = [];
try {
  for await (const line of createInterface(process.stdin)) targets.push(JSON.parse(line) as string);
} finally {
  for (const target of targets) removeAbandonedLink(target);
}
