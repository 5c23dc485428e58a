import { readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { inflateRawSync } from 'node:zlib';
import { execa } from 'execa';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { briefRuntime } from '../support/builds.js';
import { installFromConda } from '../support/conda.js';
import { repo, type Fixture } from '../support/fixtures.js';
import { buildBlink } from '../support/programs.js';
import { writeFiles } from '../support/projects.js';
import { Sandbox } from '../support/sandbox.js';
import { expectMainJob, onlyRuntime } from './main-job.js';

const consumer = `import { ProxyError, startSession, type SessionOptions, type Stop } from 'attach-proxy';

const program = process.argv[2]!;
const options: SessionOptions = { processName: program, command: [program], breakOnAttach: 'always' };
// @ts-expect-error The options are typed, and not \`any\`.
await startSession({ timeout: 'soon' }).catch((error) => console.log(error instanceof ProxyError && error.code));

await using session = await startSession(options);
const stop: Stop = await session.nextStop();
console.log(stop.reason, stop.frames[0]?.line);
await session.continue();
console.log((await session.ended).commandExitCode);
`;

describe('installed from a tarball', () => describeInstall(packTarball));
describe('installed from a git URL', () => describeInstall(commitSources));
describe('installed from a git URL with the .NET SDK 8', { tags: ['micromamba'] }, () =>
  describeInstall(commitSources, withOldestSdk),
);

/** `prepare` returns what to install, and `buildVariables` returns the variables that the install runs with. */
function describeInstall(prepare: (sandbox: Sandbox) => Promise<string>, buildVariables = async () => ({})) {
  let sandbox: Sandbox;
  let blink: Fixture;
  let installed: string;
  let env: NodeJS.ProcessEnv;

  beforeAll(async () => {
    sandbox = new Sandbox();
    blink = sandbox.stage(await buildBlink());
    writeFiles(sandbox, { 'package.json': '{ "type": "module" }', 'consumer.ts': consumer });
    const types = `@types/node@${JSON.parse(readFileSync(`${repo}/node_modules/@types/node/package.json`, 'utf8')).version}`;
    const install = ['install', await prepare(sandbox), types, '--prefer-offline', '--no-audit', '--no-fund'];
    await npm(sandbox.folder, install, await buildVariables());
    installed = path.join(sandbox.folder, 'node_modules/attach-proxy');
    env = onlyRuntime(sandbox);
    symlinkSync(process.execPath, path.join(env.PATH!, 'node'));
  });
  afterAll(() => sandbox.dispose());

  test('catches a program on its first line, with no SDK', async () => {
    expect((await sandbox.start('dotnet', ['--list-sdks'], { env }).ended).stdout).toBe('');
    await expectMainJob(sandbox, [path.join(sandbox.folder, 'node_modules/.bin/attach-proxy')], blink, env);
  });

  test('has an API that a strict TypeScript program compiles against, and runs with no SDK', async () => {
    const flags = '--strict --exactOptionalPropertyTypes --module nodenext --target es2022 --lib es2022'.split(' ');
    const tsc = path.join(repo, 'node_modules/typescript/bin/tsc');
    expect(
      await sandbox.start(process.execPath, [tsc, ...flags, '--skipDefaultLibCheck', 'consumer.ts']).ended,
    ).toMatchObject({
      exitCode: 0,
      stdout: '',
    });
    expect(await sandbox.start(process.execPath, ['consumer.js', blink.exe], { env }).ended).toMatchObject({
      exitCode: 0,
      stdout: `usage\nentry ${blink.at('entry').line}\n7`,
    });
  });

  test('holds the built parts, and no stamp file or path of the machine that built them', () => {
    const files = readdirSync(installed, { recursive: true, encoding: 'utf8' }).filter((file) => {
      return !file.startsWith('node_modules') && statSync(path.join(installed, file)).isFile();
    });
    const parts = ['debugger/attach-proxy-debugger.dll', 'hook/AttachProxy.Hook.dll', 'Agent.cs', 'describe.targets'];
    expect(files).toEqual(expect.arrayContaining(parts.map((part) => `dist/${part}`)));
    expect(files.filter((file) => path.basename(file).startsWith('.'))).toEqual([]);

    // npm builds a git dependency in a folder named git-clone…, in its cache.
    const places = [`${repo}/`, `${os.homedir()}/.`, sandbox.token, 'git-clone'];
    const leaks = files.flatMap((file) => {
      const bytes = withSymbols(readFileSync(path.join(installed, file)));
      const found = places.filter((place) => bytes.includes(place) || bytes.includes(place, 0, 'utf16le'));
      return found.map((place) => `${file}: ${place}`);
    });
    expect(leaks).toEqual([]);
  });
}

async function withOldestSdk() {
  const root = path.join(await installFromConda('dotnet-sdk', '8.0.408'), 'lib/dotnet');
  return { DOTNET_ROOT: root, PATH: [root, process.env.PATH].join(path.delimiter) };
}

async function packTarball({ folder }: Sandbox) {
  const { stdout } = await npm(repo, ['pack', '--json', '--pack-destination', folder]);
  return path.join(folder, JSON.parse(stdout)[0].filename);
}

/** A repository of the files as they are now, committed or not. */
async function commitSources(sandbox: Sandbox) {
  const gitDir = sandbox.makeFolder('source.git');
  const git = execa({ cwd: repo, env: { GIT_DIR: gitDir, GIT_WORK_TREE: repo, GIT_INDEX_FILE: undefined } });
  await execa('git', ['init', '--bare', gitDir]);
  await git`git add --all`;
  await git`git -c user.name=test -c user.email=test@localhost -c commit.gpgSign=false commit --no-verify -m Sources`;
  return `git+${pathToFileURL(gitDir)}`;
}

/** Runs npm as from a shell, without the folders that `npm test` hands down. */
function npm(cwd: string, args: string[], variables = {}) {
  const env = { ...briefRuntime, ...variables, npm_config_local_prefix: undefined, npm_config_prefix: undefined };
  return execa('npm', args, { cwd, env });
}

/** Adds the embedded PDB of an assembly, which is compressed. */
function withSymbols(bytes: Buffer) {
  const at = bytes.indexOf('MPDB');
  if (at < 0 || bytes.toString('latin1', 0, 2) !== 'MZ') return bytes;
  return Buffer.concat([bytes, inflateRawSync(bytes.subarray(at + 8))]);
}
