// Reads a pid, and kills that process with all its descendants, as VS Code does with `taskkill /F /T`. Wine's has no /T.
import { text } from 'node:stream/consumers';
import psList from 'ps-list';
import { listProcesses } from '../../../adapter/platform/windows/process-list.js';
import { attempt } from '../../../protocol/errors.js';

console.log('ready');
const tree = [Number(await text(process.stdin))];
const listed = await psList();
const starts = new Map(listProcesses().map(({ pid, start }) => [pid, start]));
for (const parent of tree) {
  // A process that is older than its supposed parent had another parent, whose pid has been reused.
  const children = listed.filter(({ pid, ppid }) => ppid === parent && starts.get(pid)! >= starts.get(parent)!);
  tree.push(...children.map(({ pid }) => pid));
}
for (const pid of tree) attempt(() => process.kill(pid));
