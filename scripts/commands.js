import { execFileSync } from 'node:child_process';

/** Both paths are relative to the root of the repository, which must be the working folder. */
export function dotnetBuild(project, folder) {
  const quiet = ['--verbosity', 'quiet', '--nologo', '--disable-build-servers'];
  // Keep this folder's path and the repository's URL out of the shipped files.
  process.env.PathMap = `${process.cwd().replace(/[,=]/g, '$&$&')}=/_`;
  process.env.EnableSourceControlManagerQueries = 'false';
  run('dotnet', 'build', project, '-c', 'Release', '-o', folder, '--artifacts-path', `${folder}.obj`, ...quiet);
}

export function run(command, ...args) {
  try {
    // Output goes to stderr, since `npm pack --json` owns stdout.
    execFileSync(command, args, { stdio: ['ignore', 2, 2] });
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    console.error(`${command} was not found. Building attach-proxy needs npm and the .NET SDK 8 or later on PATH.`);
    process.exit(1);
  }
}
