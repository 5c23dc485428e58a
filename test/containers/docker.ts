import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa, type ResultPromise } from 'execa';
import { findExecutable } from '../../adapter/support/find-executable.js';
import { Engine } from './engine.js';

/** A Docker daemon of its own. It runs in an empty network namespace, so it cannot touch this machine's network. */
export class Docker extends Engine {
  private readonly host = `unix://${this.folder}/socket`;
  /** The variables that lead a client to this daemon. */
  readonly clientVariables = { DOCKER_BUILDKIT: '0', DOCKER_CONFIG: `${this.folder}/client`, DOCKER_HOST: this.host };
  private daemon: ResultPromise | undefined;

  constructor() {
    super('docker');
  }

  protected async setUp() {
    const { folder, host } = this;
    const variables = Object.entries(this.clientVariables).map(([name, value]) => `${name}='${value}'`);
    const script = `#!/bin/sh
      unset DOCKER_CONTEXT DOCKER_TLS_VERIFY
      ${variables.join(' ')} exec '${findExecutable('docker')}' "$@"`;
    writeFileSync(this.program, script, { mode: 0o755 });
    const configuration = {
      hosts: [host],
      'data-root': `${folder}/data`,
      'exec-root': `${folder}/run`,
      pidfile: `${folder}/pid`,
      'containerd-namespace': path.basename(folder),
      bridge: 'none',
      iptables: false,
      'ip-forward': false,
    };
    writeFileSync(`${folder}/daemon.json`, JSON.stringify(configuration));
    const daemon = execa({ reject: false })`unshare --net --mount dockerd --config-file ${folder}/daemon.json`;
    this.daemon = daemon;
    await new Promise<void>((resolve, reject) => {
      let log = '';
      daemon.stderr.on('data', (chunk) => (log += chunk).includes('API listen on') && resolve());
      void daemon.then(() => reject(new Error(`dockerd did not start:\n${log}`)));
    });
  }

  protected override async shutDown() {
    this.daemon?.kill();
    await this.daemon;
  }
}
