// Watches many folders, makes more changes than Windows keeps, and prints how many folders heard of that in each turn.
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { platform } from '../../../adapter/platform/index.js';

const folders = Array.from({ length: 200 }, (_, index) => path.resolve(`folder ${index}`));
const told = new Set<string>();
for (const folder of folders) mkdirSync(folder);
for (const folder of folders) platform.files.watchFolder(folder, (_, name) => name === null && told.add(folder));
for (let index = 0; index < 200; index++) writeFileSync(`${index}`.padEnd(100, '-'), '');

const counts = [];
while (told.size < folders.length) {
  const before = told.size;
  await nextTurn();
  if (told.size > before) counts.push(told.size - before);
}
console.log(JSON.stringify(counts));
