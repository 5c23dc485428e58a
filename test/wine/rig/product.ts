import { createHash } from 'node:crypto';
import { readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { fingerprint } from '../../../scripts/fingerprint.js';
import { repo } from '../../support/fixtures.js';
import { buildOnce } from '../../support/build-once.js';

const keptMilliseconds = 24 * 60 * 60 * 1000;

/** Packs what is built, and installs the tarball as npm on Windows would. Gives the folder that has `node_modules`. */
export async function installProduct(prefix: string) {
  const installs = path.join(prefix, 'drive_c/installs');
  const key = createHash('sha256').update(fingerprint([path.join(repo, 'dist'), path.join(repo, 'package.json')]));
  return buildOnce(path.join(installs, key.digest('hex').slice(0, 12)), async (scratch) => {
    removeOld(installs);
    writeFileSync(path.join(scratch, 'package.json'), '{}');
    const npm = execa({ cwd: scratch, env: { npm_config_local_prefix: undefined, npm_config_prefix: undefined } });
    const { stdout: tarball } = await npm`npm pack --silent --ignore-scripts ${repo}`;
    await npm`npm install ./${tarball} --os=win32 --cpu=x64 --ignore-scripts --prefer-offline --no-audit --no-fund`;
  });
}

function removeOld(installs: string) {
  for (const folder of readdirSync(installs).map((name) => path.join(installs, name))) {
    const modified = statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - modified > keptMilliseconds) rmSync(folder, { recursive: true, force: true });
  }
}
