import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';

/** Hashes the names and contents of these files and folders, leaving out bin, obj and node_modules. */
export function fingerprint(inputs) {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap(filesIn)) hash.update(`${file}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

function filesIn(input) {
  if (!statSync(input).isDirectory()) return [input];
  return readdirSync(input)
    .filter((name) => !['bin', 'obj', 'node_modules'].includes(name))
    .sort()
    .flatMap((name) => filesIn(path.join(input, name)));
}
