import { realpathSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { findDotnet, findExecutable } from '../../adapter/support/find-executable.js';
import { briefRuntime } from '../support/builds.js';
import { repo } from '../support/fixtures.js';
import { writeFiles } from '../support/projects.js';
import type { Sandbox } from '../support/sandbox.js';

/** Packs the .NET tool into the sandbox, and gives an SDK that knows no other feed and keeps all its files there. */
export async function packTool(sandbox: Sandbox, ...systems: string[]) {
  const feed = path.join(sandbox.folder, 'packages');
  await execa({ cwd: repo, preferLocal: true, env: briefRuntime })`tsx scripts/tool.ts --output ${feed} ${systems}`;
  writeFiles(sandbox, { 'nuget.config': '<configuration><packageSources><clear /></packageSources></configuration>' });

  const sdk = realpathSync(findDotnet());
  const home = sandbox.makeFolder('user');
  // The SDK runs chmod as it installs.
  const programs = sandbox.makeFolder('programs');
  for (const file of [sdk, findExecutable('chmod')!]) symlinkSync(file, path.join(programs, path.basename(file)));
  const env = {
    ...briefRuntime,
    PATH: programs,
    DOTNET_CLI_HOME: home,
    NUGET_PACKAGES: path.join(home, 'packages'),
    DOTNET_ADD_GLOBAL_TOOLS_TO_PATH: '0',
  };
  const dotnet = (args: string[], more: NodeJS.ProcessEnv = {}) =>
    execa(sdk, args, { cwd: sandbox.folder, env: { ...env, ...more } });

  /** Returns the path of the installed command. */
  async function installInto(name: string, more?: NodeJS.ProcessEnv) {
    const folder = path.join(sandbox.folder, name);
    await dotnet(['tool', 'install', 'attach-proxy', '--tool-path', folder, '--source', feed], more);
    return path.join(folder, 'attach-proxy');
  }
  return { feed, home, env, dotnet, installInto };
}

export type ToolFeed = Awaited<ReturnType<typeof packTool>>;
