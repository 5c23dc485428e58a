import path from 'node:path';
import { execa } from 'execa';
import { buildOnce } from './build-once.js';
import { pathOf } from './editors.js';
import { repo } from './fixtures.js';

const ownPlatform = process.arch === 'arm64' ? 'linux-aarch64' : 'linux-64';

/** Installs a package from conda-forge, and returns its folder. A test that calls this needs the tag `micromamba`. */
export async function installFromConda(name: string, version: string, platform = ownPlatform) {
  const folder = path.join(repo, '.cache/conda', `${name}-${version}-${platform}`);
  const prefix = path.join(folder, 'prefix');
  await buildOnce(folder, (scratch) =>
    execa(pathOf('micromamba'), [
      ...['create', '--yes', '--quiet', '--override-channels', '--channel', 'conda-forge', '--platform', platform],
      ...['--prefix', path.join(scratch, 'prefix'), '--relocate-prefix', prefix, `${name}==${version}`],
      // Of a package for another system only the files are wanted, and that system's libraries cannot be resolved here.
      ...(platform === ownPlatform ? [] : ['--no-deps']),
    ]),
  );
  return prefix;
}
