import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { literal } from '../../adapter/projects/msbuild.js';
import { isProject } from '../../adapter/projects/solution.js';
import { fingerprint } from '../../scripts/fingerprint.js';
import { noBuildServers } from './builds.js';

export const repo = path.resolve(import.meta.dirname, '../..');
const [fixtures, cache] = [path.join(repo, 'test/fixtures'), path.join(repo, '.cache/fixtures')];

export interface Fixture {
  /** The output folder, which all tests share. `Sandbox.stage` gives one test a copy of its own. */
  folder: string;
  /** The app host. */
  exe: string;
  dll: string;
  /** The path of one of the fixture's source files, as recorded in its symbols. */
  source(file?: string): string;
  /** The line that carries the comment `@marker`, in the form that breakpoints take. */
  at(marker: string, file?: string): { file: string; line: number };
}

interface BuildOptions {
  /** MSBuild properties, such as `Configuration`, `TargetFramework`, `SelfContained` or `DebugType`. */
  properties?: Record<string, string>;
  publish?: boolean;
}

export type Variant = BuildOptions & { name: string };

/** Builds test/fixtures/NAME, unless the same sources were built the same way before. */
export async function buildFixture(name: string, options: BuildOptions = {}): Promise<Fixture> {
  const [folder] = await buildFixtures([{ name, ...options }]);
  const exe = path.join(folder, options.properties?.AssemblyName ?? name);
  const mainFile = readdirSync(path.join(fixtures, name)).find((file) => file.startsWith('Program.'));
  const source = (file = mainFile!) => path.join(fixtures, name, file);
  return { folder, exe, dll: `${exe}.dll`, source, at: (marker, file) => lineOf(source(file), marker) };
}

/**
 * Builds the missing variants in one run of MSBuild, which takes longer to start than to build a fixture. Returns the
 * output folders.
 */
export async function buildFixtures(variants: Variant[]) {
  const folders = variants.map(folderOf);
  const missing = variants.filter((_, index) => !existsSync(folders[index]));
  if (missing.length === 0) return folders;

  mkdirSync(cache, { recursive: true });
  const scratch = mkdtempSync(path.join(cache, 'build-'));
  const places = missing.map((_, index) => path.join(scratch, String(index)));
  try {
    writeFileSync(path.join(scratch, 'all.proj'), projectFor(missing, places));
    const cores = missing.length > 1 ? ['-maxCpuCount'] : [];
    await execa({ cwd: scratch, env: noBuildServers })`dotnet msbuild -restore -target:Build -verbosity:quiet ${cores}`;
    missing.forEach((variant, index) => {
      // Another test file may have finished the same build meanwhile.
      const folder = folders[variants.indexOf(variant)];
      if (!existsSync(folder)) renameSync(path.join(places[index], 'out'), folder);
    });
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folders;
}

export function lineOf(file: string, marker: string) {
  const pattern = new RegExp(`@${marker}(?![\\w-])`);
  const index = readFileSync(file, 'utf8')
    .split('\n')
    .findIndex((line) => pattern.test(line));
  if (index < 0) throw new Error(`No line of ${file} is marked @${marker}`);
  return { file, line: index + 1 };
}

function folderOf({ name, properties = {}, publish = false }: Variant) {
  const sources = [path.join(fixtures, 'Directory.Build.props'), ...sourcesOf(projectFileOf(name))];
  const settings = Object.entries({ Configuration: 'Debug', ...properties }).sort();
  const key = createHash('sha256').update(fingerprint(sources) + JSON.stringify([settings, publish]));
  return path.join(cache, `${name}-${key.digest('hex').slice(0, 12)}`);
}

function projectFileOf(name: string) {
  return path.join(fixtures, name, readdirSync(path.join(fixtures, name)).find(isProject)!);
}

/** Returns a project's folder, and the files and projects that it includes from outside that folder. */
function sourcesOf(file: string): string[] {
  if (!isProject(file)) return [file];
  const outside = [...readFileSync(file, 'utf8').matchAll(/Include="(\.\.\/[^"]*)"/g)];
  return [path.dirname(file), ...outside.flatMap(([, other]) => sourcesOf(path.join(file, '..', other)))];
}

/**
 * Returns an MSBuild project that builds all the variants. Each gets the properties that `dotnet build` or `dotnet
 * publish` would set for `-o` and `--artifacts-path`.
 */
function projectFor(variants: Variant[], places: string[]) {
  const items = variants.map(({ name, properties = {}, publish }, index) => {
    const out = path.join(places[index], 'out/');
    const all = {
      Configuration: 'Debug',
      ArtifactsPath: places[index],
      ...(publish ? { PublishDir: out, _IsPublishing: 'true' } : { OutputPath: out }),
      // The restore reads only TargetFrameworks, and not TargetFramework.
      ...(properties.TargetFramework && { TargetFrameworks: properties.TargetFramework }),
      ...properties,
    };
    const list = Object.entries(all).map(([key, value]) => `${key}=${literal(value)}`);
    const target = publish ? 'Publish' : 'Build';
    return `<Fixture Include="${literal(projectFileOf(name))}" Goal="${target}" AdditionalProperties="${list.join(';')}" />`;
  });
  return `<Project>
    <ItemGroup>${items.join('\n')}</ItemGroup>
    <Target Name="Restore"><MSBuild Projects="@(Fixture)" Targets="Restore" BuildInParallel="true" /></Target>
    <Target Name="Build"><MSBuild Projects="@(Fixture)" Targets="%(Fixture.Goal)" BuildInParallel="true" /></Target>
  </Project>`;
}
