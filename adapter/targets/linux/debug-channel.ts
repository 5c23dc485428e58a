import { existsSync } from 'node:fs';
import path from 'node:path';
import { formatKey } from '../../../protocol/handshake.js';
import type { ProcessRecord } from '../target.js';
import { openFiles, readEnvironment } from './proc.js';

/** The folder that holds the pipes through which a runtime talks to its debugger, as we can reach it. */
export function findPipeFolder(target: ProcessRecord): string | undefined {
  const folder = path.resolve(target.cwd ?? '/', readEnvironment(target.pid)?.TMPDIR || '/tmp');
  // A service with a private /tmp keeps them where only its own root shows them.
  return [folder, `/proc/${target.pid}/root${folder}`].find((candidate) =>
    ['in', 'out'].every((end) => existsSync(path.join(candidate, `${pipeName(target)}-${end}`))),
  );
}

/** After a detach the runtime makes new pipes, and keeps the deleted ones open. */
export function hasDebugger(target: ProcessRecord): boolean {
  return openFiles(target.pid).some((file) => file.includes(`/${pipeName(target)}-`) && !file.endsWith(' (deleted)'));
}

function pipeName(target: ProcessRecord): string {
  return `clr-debug-pipe-${formatKey(target)}`;
}
