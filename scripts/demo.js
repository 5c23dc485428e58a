// Runs examples/msbuild-tool as its README does. Arguments are passed on to attach-proxy.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const repo = fileURLToPath(new URL('..', import.meta.url));
const cwd = path.join(repo, 'examples/msbuild-tool');

const flags = ['--wait', 'WordCount', '--break', 'WordCount/Program.cs:4', ...process.argv.slice(2)];
const pipeline = ['dotnet', 'msbuild', 'pipeline.proj'];

// Ctrl-C is for attach-proxy, which must detach before the shell takes the terminal back.
process.on('SIGINT', () => {});

console.log('In examples/msbuild-tool, MSBuild runs a wrapper that runs WordCount, which lives for a moment.');
run(['dotnet'], 'dotnet', ['build', 'Wrapper', '--verbosity', 'quiet', '--nologo', '--disable-build-servers']);
run([process.execPath, path.join(repo, 'dist/cli.js')], 'attach-proxy', [...flags, '--', ...pipeline]);

function run([file, ...leading], shownAs, args) {
  console.log(`\n$ ${shownAs} ${args.join(' ')}`);
  const { status, error } = spawnSync(file, [...leading, ...args], { cwd, stdio: 'inherit' });
  if (error) console.error(`Could not run ${shownAs}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}
