// A container engine of the tests' own, with no network and no registry. Its one image is made from this machine's files.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { findDotnet } from '../../adapter/support/find-executable.js';
import { buildFixture, buildFixtures, type Fixture } from '../support/fixtures.js';
import type { Sandbox } from '../support/sandbox.js';

/** It has the .NET runtime, the fixtures in /app and the user `app`. It has no shell, no tar and no Node. */
export const image = 'localhost/service';
export const service = ['dotnet', '/app/Service/Service.dll'];
export const suspended = ['--env', 'DOTNET_DefaultDiagnosticPortSuspend=1'];

const programs = [
  { name: 'Service' },
  { name: 'Service', properties: { Configuration: 'Release' } },
  { name: 'Loader' },
  { name: 'Loaded' },
  { name: 'AgentOtherHook' },
  { name: 'Survivor' },
];

export abstract class Engine {
  readonly folder = mkdtempSync(path.join(os.tmpdir(), 'engine-'));
  readonly bin = path.join(this.folder, 'bin');
  /** A script that runs the real command against this engine's own store. */
  readonly program: string;
  service!: Fixture;

  constructor(readonly name: 'docker' | 'podman') {
    this.program = path.join(this.bin, name);
    mkdirSync(this.bin);
  }

  async start() {
    const folders = await buildFixtures(programs);
    this.service = await buildFixture('Service');
    await this.setUp();
    await this.makeImage(folders);
    return this;
  }

  /** Writes `program`, and resolves once the engine answers. */
  protected abstract setUp(): Promise<void>;

  protected async shutDown() {}

  /** Makes this the only engine that the sandbox's processes can find. */
  enter(sandbox: Sandbox) {
    sandbox.env.PATH = this.bin;
    return sandbox;
  }

  async run(...args: string[]) {
    return (await execa(this.program, args)).stdout;
  }

  /** Removes the containers that have this in their name, by their ids. */
  async remove(token = '') {
    const ids = (await this.run('ps', '--all', '--quiet', `--filter=name=.*${token}`)).split('\n').filter(Boolean);
    if (ids.length > 0)
      await this.run('rm', '--force', '--volumes', ...(this.name === 'podman' ? ['--ignore', '--time=0'] : []), ...ids);
  }

  /** What attach-proxy has in a container's own file system. */
  async filesLeftIn(name: string) {
    return (await this.run('diff', name)).split('\n').filter((line) => line.includes('attach-proxy'));
  }

  async stop() {
    await this.remove().finally(() => this.shutDown());
    rmSync(this.folder, { recursive: true, force: true });
  }

  private async makeImage(folders: string[]) {
    const root = path.join(this.folder, 'image');
    const put = (from: string, to = from) => cpSync(from, path.join(root, to), { recursive: true, dereference: true });
    const dotnet = path.dirname(realpathSync(findDotnet()));
    const runtimes = path.join(dotnet, 'shared/Microsoft.NETCore.App');
    const newest = readdirSync(runtimes).sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))[0];
    for (const part of ['dotnet', 'host', `shared/Microsoft.NETCore.App/${newest}`]) {
      put(path.join(dotnet, part), `opt/dotnet/${part}`);
    }
    const native = ['libcoreclr.so', 'libSystem.Native.so'].map((name) => path.join(runtimes, newest, name));
    const { stdout } = await execa('ldd', [path.join(dotnet, 'dotnet'), ...native]);
    for (const [, library] of stdout.matchAll(/(\/\S+) \(0x/g)) put(library);
    programs.forEach(({ name, properties }, index) =>
      put(folders[index], `app/${name}${properties?.Configuration ?? ''}`),
    );
    for (const folder of ['etc', 'usr/bin', 'tmp']) mkdirSync(path.join(root, folder), { recursive: true });
    symlinkSync('/opt/dotnet/dotnet', path.join(root, 'usr/bin/dotnet'));
    writeFileSync(path.join(root, 'etc/passwd'), 'root:x:0:0::/root:/bin/false\napp:x:1654:1654::/tmp:/bin/false\n');
    writeFileSync(path.join(root, 'etc/group'), 'root:x:0:\napp:x:1654:\n');
    await execa('chmod', ['-R', 'a+rX', root]);
    await execa('chmod', ['1777', path.join(root, 'tmp')]);
    await execa('tar', ['-C', root, '-cf', `${root}.tar`, '.']);
    const settings = [
      'USER app',
      'WORKDIR /app',
      'ENV PATH=/usr/bin',
      'ENV DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=true',
    ];
    await this.run('import', ...settings.flatMap((each) => ['--change', each]), `${root}.tar`, image);
    for (const each of [root, `${root}.tar`]) rmSync(each, { recursive: true });
  }
}
