// Ways to keep the machine busy during a measurement. Each lasts as long as its sandbox.
import { cpSync } from 'node:fs';
import path from 'node:path';
import { repo } from '../test/support/fixtures.js';
import type { Sandbox } from '../test/support/sandbox.js';

export type Load = (sandbox: Sandbox) => unknown;

export const busyLoops: Load = (sandbox) => {
  for (let loop = 0; loop < 4; loop++) sandbox.start('sh', ['-c', 'while :; do :; done']);
};

export const dotnetBuild: Load = (sandbox) => {
  cpSync(path.join(repo, 'debugger'), path.join(sandbox.folder, 'building'), { recursive: true });
  sandbox.start('sh', [
    '-c',
    'while dotnet build building --no-incremental --disable-build-servers >/dev/null; do :; done',
  ]);
};

export const crowd: Load = (sandbox) => {
  const { lines } = sandbox.start('sh', ['-c', 'for n in $(seq 2000); do sleep 3600 & done; echo ready; wait']);
  return lines.next((line) => line === 'ready');
};

export const churn: Load = (sandbox) => {
  // This starts ten processes every 50 ms, one of which is the `sleep`.
  sandbox.start('sh', ['-c', 'while :; do sleep 0.048 & for n in 1 2 3 4 5 6 7 8 9; do /bin/true; done; wait; done']);
};
