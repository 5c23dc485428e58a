import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { repo } from './fixtures.js';

/** Packs the built product, and installs the tarball into the folder as npm would on the given system. */
export async function installPacked(folder: string, os: NodeJS.Platform, cpu: NodeJS.Architecture) {
  writeFileSync(path.join(folder, 'package.json'), '{}');
  const npm = execa({ cwd: folder, env: { npm_config_local_prefix: undefined, npm_config_prefix: undefined } });
  const { stdout: tarball } = await npm`npm pack --silent --ignore-scripts ${repo}`;
  await npm`npm install ./${tarball} --os=${os} --cpu=${cpu} --ignore-scripts --prefer-offline --no-audit --no-fund`;
  rmSync(path.join(folder, tarball));
}
