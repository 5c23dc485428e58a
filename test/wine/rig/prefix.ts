// A Wine prefix, which is a whole Windows machine in a folder, with Node in C:\node and .NET in C:\dotnet.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { closeSync, cpSync, mkdirSync, openSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { buildOnce } from '../../support/build-once.js';
import { repo } from '../../support/fixtures.js';
import { installWindowsNode, layOutDotnet } from '../../support/runtimes.js';

const nodeVersion = '20.20.0';
const recipe = ['prefix.ts', '../../support/runtime.proj', 'dotnet.c', 'with-pipes.c', 'late-free.c'].map((name) =>
  path.join(import.meta.dirname, name),
);

let hasSeenServices = false;

export function wineVariables(prefix: string) {
  // Wine's own debugger is disabled, so that a crash ends the process instead of waiting for a person.
  return { WINEPREFIX: prefix, WINEDEBUG: '-all', WINEDLLOVERRIDES: 'winedbg.exe,winemenubuilder.exe,mshtml=' };
}

/** Builds the prefix on first use, in about a minute. Checkouts can share it if .cache/wine is a symbolic link. */
export async function buildPrefix() {
  const hash = createHash('sha256').update((await execa`dotnet --version`).stdout);
  for (const file of recipe) hash.update(readFileSync(file));
  const prefix = await buildOnce(path.join(repo, '.cache/wine', hash.digest('hex').slice(0, 12)), async (scratch) => {
    const work = path.join(scratch, 'work');
    mkdirSync(work);
    for (const file of recipe) cpSync(file, path.join(work, path.basename(file)));
    await installWindows(scratch);
    cpSync(await installWindowsNode(nodeVersion), path.join(scratch, 'drive_c/node/node.exe'));
    await installDotnet(work, path.join(scratch, 'drive_c/dotnet'));
    await compile(work, 'with-pipes', path.join(scratch, 'drive_c/windows'));
    await execa({ cwd: work })`clang -shared -fPIC -O2 late-free.c -o ${scratch}/late-free.so`;
    rmSync(work, { recursive: true });
  });
  return realpathSync(prefix);
}

/**
 * Starts Wine's services, which end by themselves two minutes after the last program. If a test's program started them,
 * they would inherit its output streams and keep those streams open.
 */
export async function startServices(prefix: string) {
  const run = execa({ env: wineVariables(prefix), cwd: path.join(prefix, 'drive_c'), stdio: 'ignore' });
  const env = { ...process.env, ...wineVariables(prefix), LD_PRELOAD: path.join(prefix, 'late-free.so') };
  const log = openSync(serverLogOf(prefix), 'a');
  // This command fails if the server is already running.
  const wasThere =
    spawnSync('wineserver', ['--persistent=120'], { env, stdio: ['ignore', 'ignore', log] }).status !== 0;
  closeSync(log);
  if (wasThere && hasSeenServices) return;
  await run`wine cmd /c exit`;
  hasSeenServices = true;
}

/** Where Wine's server says why it has crashed. Such a crash leaves every running test waiting. */
export function serverLogOf(prefix: string) {
  return path.join(prefix, 'server.log');
}

async function installWindows(prefix: string) {
  const run = execa({ env: wineVariables(prefix), stdio: 'ignore' });
  // Without this, Wine offers to download its own .NET Framework.
  await run({ env: { ...wineVariables(prefix), WINEDLLOVERRIDES: 'mscoree,mshtml=' } })`wine wineboot --init`;
  await run`wine winecfg -v win10`;
  await run`wineserver --wait`;
  // Through drive Z: a program would see Linux's own files, /proc among them.
  rmSync(path.join(prefix, 'dosdevices/z:'));
}

async function installDotnet(work: string, destination: string) {
  await layOutDotnet('win-x64', destination);
  await compile(work, 'dotnet', destination, path.join(destination, 'hostfxr.dll'));
}

/** Builds NAME.c as NAME.exe, in a folder at the top of drive C:. */
async function compile(work: string, name: string, folder: string, ...libraries: string[]) {
  const run = execa({ cwd: work });
  const system = ['kernel32', 'msvcrt'].map((library) => path.join(folder, `../windows/system32/${library}.dll`));
  await run`clang --target=x86_64-windows-gnu -ffreestanding -c ${name}.c`;
  await run`x86_64-w64-mingw32-ld --entry=entry ${name}.o ${system} ${libraries} -o ${folder}/${name}.exe`;
}
