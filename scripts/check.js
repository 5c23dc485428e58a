// Lints, and checks types and formatting. With arguments, runs only those checks.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const run = execa({ stdio: 'inherit', preferLocal: true });
const checks = {
  eslint: () => run`eslint --max-warnings 0 .`,
  cycles: () => run`dpdm --no-tree --no-warning --no-progress --exit-code circular:1 ${'adapter/**/*.ts'}`,
  prettier: () => run`prettier --check --log-level warn .`,
  tsc: () => run`tsc`,
  csharpier: async () => {
    await execa`dotnet tool restore`;
    await run`dotnet csharpier check .`;
  },
  dotnet: lintCSharp,
};

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(checks)) {
  console.log(`Checking with ${name}`);
  try {
    if (!Object.hasOwn(checks, name)) throw new Error(`The checks are ${Object.keys(checks).join(', ')}.`);
    await checks[name]();
  } catch (error) {
    console.error(error.shortMessage ?? error.message);
    process.exitCode = 1;
  }
}

/** The projects are put into one temporary solution, which loads much faster than the projects do one by one. */
async function lintCSharp() {
  const scratch = path.resolve(`.cache/format-${process.pid}`);
  const env = { ArtifactsPath: scratch, MSBUILDDISABLENODEREUSE: '1' };
  const dotnet = (...args) => run('dotnet', args, { env });
  const quietly = (...args) => execa('dotnet', args, { env, cwd: scratch, stderr: 'inherit' });
  const files = filesIn(process.cwd());
  mkdirSync(scratch, { recursive: true });
  try {
    await quietly('new', 'sln', '--name', 'All', '--no-update-check');
    await quietly('sln', 'add', '--in-root', ...files.filter((file) => file.endsWith('.csproj')));
    for (const rules of ['style', 'analyzers']) await dotnet('format', rules, scratch, '--verify-no-changes');
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function filesIn(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !/^(\..*|bin|obj|dist|node_modules)$/.test(name))
    .flatMap((entry) => (entry.isDirectory() ? filesIn(path.join(folder, entry.name)) : path.join(folder, entry.name)));
}
