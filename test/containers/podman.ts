// A podman of the tests' own, with no network and no registry. Its one image is made from this machine's files.
import { cpSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { execa } from 'execa';
import { findDotnet, findExecutable } from '../../adapter/support/find-executable.js';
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

export class Podman {
  readonly folder = mkdtempSync(path.join(os.tmpdir(), 'podman-'));
  readonly bin = path.join(this.folder, 'bin');
  readonly program = path.join(this.bin, 'podman');
  service!: Fixture;

  static async start() {
    const podman = new Podman();
    const folders = await buildFixtures(programs);
    podman.service = await buildFixture('Service');
    // Overlay is much the faster, but not every file system can carry it.
    podman.configure('overlay', '--storage-opt overlay.skip_mount_home=true');
    await podman.run('images').catch(() => podman.configure('vfs'));
    await podman.makeImage(folders);
    return podman;
  }

  /** Leaves this podman as the only engine that the sandbox's processes can find. */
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
    if (ids.length > 0) await this.run('rm', '--force', '--ignore', '--volumes', '--time=0', ...ids);
  }

  /** What attach-proxy has in a container's own file system. */
  async filesLeftIn(name: string) {
    return (await this.run('diff', name)).split('\n').filter((line) => line.includes('attach-proxy'));
  }

  async stop() {
    await this.remove();
    rmSync(this.folder, { recursive: true, force: true });
  }

  private configure(driver: string, options = '') {
    const { folder } = this;
    mkdirSync(this.bin, { recursive: true });
    const configuration = `[containers]
      netns = "none"
      default_ulimits = []
      log_driver = "k8s-file"
      [network]
      network_config_dir = "${folder}/net"
      [engine]
      cgroup_manager = "cgroupfs"
      events_logger = "file"
      lock_type = "file"
      runtime = "runc"
      tmp_dir = "${folder}/tmp-${driver}"`;
    writeFileSync(path.join(folder, 'containers.conf'), configuration);
    // With no registry to search, a name that is not here fails without a connection.
    writeFileSync(path.join(folder, 'registries.conf'), 'unqualified-search-registries = []');
    const script = `#!/bin/sh
      export PATH=/usr/sbin:/usr/bin:/sbin:/bin CONTAINERS_CONF='${folder}/containers.conf'
      export CONTAINERS_REGISTRIES_CONF='${folder}/registries.conf'
      unset CONTAINER_HOST CONTAINER_CONNECTION
      exec '${findExecutable('podman')}' --root '${folder}/${driver}' --runroot '${folder}/run-${driver}' \\
        --storage-driver ${driver} ${options} "$@"`;
    writeFileSync(this.program, script, { mode: 0o755 });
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
    await this.run('import', '--quiet', ...settings.flatMap((each) => ['--change', each]), `${root}.tar`, image);
    for (const each of [root, `${root}.tar`]) rmSync(each, { recursive: true });
  }
}
