// Other runtimes than the machine's own: .NET from NuGet, and Node from conda-forge.
import { copyFileSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { findDotnet } from '../../adapter/support/find-executable.js';
import { buildOnce } from './build-once.js';
import { noBuildServers } from './builds.js';
import { installFromConda } from './conda.js';
import { repo, type Fixture } from './fixtures.js';
import type { Sandbox } from './sandbox.js';

const cache = path.join(repo, '.cache/runtimes');
const dotnet11Release = '11.0.0';

/** A folder for DOTNET_ROOT, with a `dotnet` command, the .NET 11 runtime, and no other runtime or SDK. */
export async function installDotnet11() {
  const root = await buildOnce(path.join(cache, `dotnet-${dotnet11Release}`), async (folder) => {
    await layOutDotnet(`linux-${process.arch}`, folder, dotnet11Release);
    // The `dotnet` command only loads the newest hostfxr that it finds beside itself, so an older command works.
    copyFileSync(realpathSync(findDotnet()), path.join(folder, 'dotnet'));
  });
  return { root, dotnet: path.join(root, 'dotnet') };
}

/**
 * Stages a program so that it runs only on .NET 11. From then on, every app host in the sandbox looks for its runtime
 * in the .NET 11 folder. The `dotnet` on PATH, which runs the built-in debugger, is still the machine's own.
 */
export async function stageOnDotnet11(sandbox: Sandbox, fixture: Fixture, name?: string) {
  const { root } = await installDotnet11();
  Object.assign(sandbox.env, { DOTNET_ROOT: root, [`DOTNET_ROOT_${process.arch.toUpperCase()}`]: root });
  const staged = sandbox.stage(fixture, name);
  const file = `${staged.exe}.runtimeconfig.json`;
  const config = JSON.parse(readFileSync(file, 'utf8'));
  config.runtimeOptions.framework.version = dotnet11Release;
  writeFileSync(file, JSON.stringify(config));
  return staged;
}

/** `system` is a runtime identifier, such as `win-x64`. By default the release is the one that goes with the SDK. */
export async function layOutDotnet(system: string, destination: string, release?: string) {
  const work = path.join(destination, 'work');
  mkdirSync(work, { recursive: true });
  copyFileSync(path.join(import.meta.dirname, 'runtime.proj'), path.join(work, 'runtime.proj'));
  const properties = [`-p:System=${system}`, `-p:Destination=${destination}`, release ? `-p:Release=${release}` : []];
  await execa({ cwd: work, env: noBuildServers })`dotnet msbuild runtime.proj -restore -t:LayOut ${properties.flat()}`;
  rmSync(work, { recursive: true });
}

/** Downloads Node and returns its path. */
export async function installNode(version: string) {
  return path.join(await installFromConda('nodejs', version), 'bin/node');
}

export async function installWindowsNode(version: string) {
  return path.join(await installFromConda('nodejs', version, 'win-64'), 'node.exe');
}
