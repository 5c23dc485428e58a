// Builds whatever is out of date into dist/. With arguments, builds only those parts.
// It uses nothing but Node until the dependencies are installed, so that it works on a fresh clone.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { dotnetBuild, run } from './commands.js';
import { fingerprint } from './fingerprint.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const sources = ['protocol', 'adapter', 'package-lock.json'];
const parts = {
  js: {
    inputs: [...sources, 'agent/Agent.cs', 'scripts/bundle.js'],
    output: 'dist',
    build: async (folder) => {
      const { bundle } = await import('./bundle.js');
      await bundle(folder);
      cpSync('agent/Agent.cs', path.join(folder, 'Agent.cs'));
      cpSync('adapter/projects/describe.targets', path.join(folder, 'describe.targets'));
    },
  },
  types: {
    inputs: [...sources, 'scripts/tsconfig.types.json'],
    output: 'dist/types',
    build: (folder) =>
      run(process.execPath, 'node_modules/typescript/bin/tsc', '-p', 'scripts/tsconfig.types.json', '--outDir', folder),
  },
  debugger: { inputs: ['debugger'], output: 'dist/debugger', build: (folder) => dotnetBuild('debugger', folder) },
  hook: { inputs: ['agent'], output: 'dist/hook', build: (folder) => dotnetBuild('agent/hook', folder) },
  container: {
    inputs: ['agent', 'debugger/Dap/Framing.cs'],
    output: 'dist/container',
    build: (folder) => dotnetBuild('agent/container', folder),
  },
  probe: { inputs: ['agent'], output: 'dist/probe', build: (folder) => dotnetBuild('agent/probe', folder) },
};

const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
if (!Object.keys({ ...dependencies, ...devDependencies }).every((name) => existsSync(`node_modules/${name}`))) {
  const npm = process.env.npm_execpath ? [process.execPath, process.env.npm_execpath] : ['npm'];
  // A global install from a git URL runs this script too, and npm would inherit its global settings here.
  const here = ['--global=false', '--prefix', process.cwd()];
  run(...npm, 'install', '--no-save', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund', ...here);
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) {
  await buildPart(name, parts[name]);
}

async function buildPart(name, { inputs, output, build }) {
  const stamp = `dist/.${name}.stamp`;
  const current = fingerprint([...inputs, 'scripts/build.js', 'scripts/commands.js']);
  if (existsSync(output) && existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return;

  console.error(`Building ${name}`);
  const scratch = path.resolve(`.cache/build-${process.pid}`);
  try {
    await build(path.join(scratch, name));
    moveFiles(path.join(scratch, name), output);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  writeFileSync(stamp, current);
}

// Files are renamed into place, because overwriting a file that a running debugger has mapped would crash the debugger.
function moveFiles(from, to) {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    (entry.isDirectory() ? moveFiles : renameSync)(path.join(from, entry.name), path.join(to, entry.name));
  }
}
