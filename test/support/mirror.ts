import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished, vi } from 'vitest';
import { installNetcoredbg } from '../../adapter/debuggers/install/install.js';
import type { Sandbox } from './sandbox.js';

/** Makes an archive with the layout of a netcoredbg release, and a shell script in place of the debugger. */
export function makeArchive(sandbox: Sandbox, script = 'echo one', name = 'netcoredbg') {
  const folder = sandbox.makeFolder(`${name}-source/netcoredbg`);
  writeFileSync(`${folder}/${name}`, `#!/bin/sh\n${script}\n`);
  return execFileSync('tar', ['-czf', '-', 'netcoredbg'], { cwd: `${folder}/..` });
}

/** Starts a server on loopback that lasts as long as the test, and returns the archive's URL. */
export async function startMirror(answer: Buffer | RequestListener) {
  const server = createServer(Buffer.isBuffer(answer) ? (_, response) => response.end(answer) : answer);
  return `http://127.0.0.1:${await listenForTest(server)}/netcoredbg.tar.gz`;
}

/** Listens on a free loopback port until the test ends, and returns the port. */
export async function listenForTest(server: Server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return (server.address() as AddressInfo).port;
}

/** Installs into the sandbox's home, as if this archive were the pinned one. */
export async function installArchive(sandbox: Sandbox, archive: Buffer, source?: string, onProgress = vi.fn()) {
  vi.stubEnv('ATTACH_PROXY_HOME', sandbox.home);
  onTestFinished(() => void vi.unstubAllEnvs());
  const sha256 = createHash('sha256').update(archive).digest('hex');
  const release = { version: '1', source: source ?? (await startMirror(archive)), sha256 };
  return installNetcoredbg(release, { onProgress, signal: new AbortController().signal });
}
