import { readFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { noBuildServers } from './builds.js';
import { buildFixture, lineOf, repo } from './fixtures.js';
import { library, writeFiles } from './projects.js';
import type { Sandbox } from './sandbox.js';

/**
 * Builds a library project in the sandbox, and stages a host that loads it. Each test file must use a different `name`,
 * because test files run in parallel and a wait for an assembly matches any process that loads it.
 */
export async function stagePlugin(sandbox: Sandbox, name: string) {
  const source = readFileSync(path.join(repo, 'test/fixtures/Plugin/Plugin.cs'));
  writeFiles(sandbox, { [`${name}/${name}.csproj`]: library, [`${name}/Plugin.cs`]: source });
  const folder = path.join(sandbox.folder, name);
  const build = execa('dotnet', ['build', folder, '-o', `${folder}/bin`], { env: noBuildServers });
  const [host] = await Promise.all([buildFixture('PluginHost'), build]);
  const at = (marker: string) => lineOf(path.join(folder, 'Plugin.cs'), marker);
  const places = { entry: at('entry'), print: at('print'), unused: at('unused') };
  return { name, folder, host: sandbox.stage(host, 'host'), dll: `${folder}/bin/${name}.dll`, ...places };
}

export type Plugin = Awaited<ReturnType<typeof stagePlugin>>;

export const breakAt = ({ file, line }: { file: string; line: number }) => ['--break', `${file}:${line}`];
