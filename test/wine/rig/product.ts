import { createHash } from 'node:crypto';
import { readdirSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { fingerprint } from '../../../scripts/fingerprint.js';
import { buildOnce } from '../../support/build-once.js';
import { repo } from '../../support/fixtures.js';
import { installPacked } from '../../support/install-packed.js';

const keptMilliseconds = 24 * 60 * 60 * 1000;

/** Installs the built product in the Wine prefix, once for each build. Returns the folder that has `node_modules`. */
export async function installProduct(prefix: string) {
  const installs = path.join(prefix, 'drive_c/installs');
  const key = createHash('sha256').update(fingerprint([path.join(repo, 'dist'), path.join(repo, 'package.json')]));
  return buildOnce(path.join(installs, key.digest('hex').slice(0, 12)), async (scratch) => {
    removeOld(installs);
    await installPacked(scratch, 'win32', 'x64');
  });
}

function removeOld(installs: string) {
  for (const folder of readdirSync(installs).map((name) => path.join(installs, name))) {
    const modified = statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - modified > keptMilliseconds) rmSync(folder, { recursive: true, force: true });
  }
}
