import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { findExecutable } from '../../adapter/support/find-executable.js';
import { Engine } from './engine.js';

export class Podman extends Engine {
  constructor() {
    super('podman');
  }

  protected async setUp() {
    // The overlay driver is much faster, but it does not work on every file system.
    this.configure('overlay', '--storage-opt overlay.skip_mount_home=true');
    await this.run('images').catch(() => this.configure('vfs'));
  }

  private configure(driver: string, options = '') {
    const { folder } = this;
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
}
