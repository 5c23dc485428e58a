// Packages the VS Code extension from dist/, as the file named by the argument or else as attach-proxy-VERSION.vsix.
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { build } from 'esbuild';
import { launchSchema } from '../editors/vscode/launch-schema.js';
import extension from '../editors/vscode/package.json' with { type: 'json' };
import product from '../package.json' with { type: 'json' };
import { repo, stageProduct } from './staging.js';

const packagePath = path.resolve(process.argv[2] ?? `attach-proxy-${product.version}.vsix`);
process.chdir(repo);

const scratch = mkdtempSync(path.join(os.tmpdir(), 'attach-proxy-vsix-'));
const stage = path.join(scratch, 'extension');
try {
  // One package serves every system.
  const systems = ['linux', 'win32'].flatMap((os) => ['x64', 'arm64'].map((cpu) => ({ os, cpu })));
  await stageProduct(stage, systems, scratch);
  cpSync('editors/vscode/README.md', path.join(stage, 'README.md'));
  writeFileSync(path.join(stage, 'package.json'), JSON.stringify(manifest(), undefined, 2));
  await build({
    entryPoints: ['editors/vscode/src/extension.ts'],
    outfile: path.join(stage, extension.main),
    bundle: true,
    platform: 'node',
    target: 'node20',
    external: ['vscode'],
  });
  await createVSIX({ cwd: stage, packagePath, dependencies: false, allowMissingRepository: true });
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

function manifest() {
  const { version, description, keywords, license } = product;
  const configurationAttributes = { attach: launchSchema() };
  const debuggers = extension.contributes.debuggers.map((each) => ({ ...each, configurationAttributes }));
  return {
    ...extension,
    version,
    description,
    keywords,
    license,
    contributes: { ...extension.contributes, debuggers },
  };
}
