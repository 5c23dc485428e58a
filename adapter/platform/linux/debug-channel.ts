import { existsSync } from 'node:fs';
import path from 'node:path';
import { formatKey } from '../../../protocol/handshake.js';
import type { DebugChannel, ProcessRecord } from '../types.js';
import { awakeThreads, classLibrary, mappedFile, openFiles, readEnvironment } from './proc.js';

export const debugChannel: DebugChannel = {
  findFolder,
  hasDebugger,
  isStarting,
  runtimeFolderOf,
  diagnosticsAddressOf,
  library: 'libmscordbi.so',
};

/** The paths by which this process may reach a runtime's temporary folder. */
function temporaryFoldersOf(target: ProcessRecord): string[] {
  const folder = path.resolve(target.cwd ?? '/', readEnvironment(target.pid)?.TMPDIR || '/tmp');
  // The private /tmp of a service is visible only through that process's own root.
  return [folder, `/proc/${target.pid}/root${folder}`];
}

/** The folder of the pipes through which a runtime talks to its debugger, as a path that this process can use. */
function findFolder(target: ProcessRecord): string | undefined {
  return temporaryFoldersOf(target).find((candidate) =>
    ['in', 'out'].every((end) => existsSync(path.join(candidate, `${pipeName(target)}-${end}`))),
  );
}

/** After a detach the runtime makes new pipes but keeps the deleted ones open, so deleted pipes do not count. */
function hasDebugger(target: ProcessRecord): boolean {
  return openFiles(target.pid).some((file) => file.includes(`/${pipeName(target)}-`) && !file.endsWith(' (deleted)'));
}

/**
 * As it starts, the runtime's debugger thread writes its id into a block of settings. A debugger reads that block and
 * writes all of it back as it attaches, so it can erase the id. The runtime then deadlocks, and the program never runs.
 *
 * The thread has written its id once it is asleep. Before the gate it may instead be asleep on another thread's lock,
 * so there every thread must be asleep.
 */
function isStarting(pid: number): boolean {
  const awake = awakeThreads(pid);
  return awake.includes('.NET Debugger') || (awake.length > 0 && !mappedFile(pid, classLibrary));
}

function runtimeFolderOf(pid: number): string | undefined {
  const runtime = mappedFile(pid, 'libcoreclr.so');
  return runtime && path.dirname(runtime);
}

function diagnosticsAddressOf(target: ProcessRecord): string | undefined {
  const name = `dotnet-diagnostic-${formatKey(target)}-socket`;
  return temporaryFoldersOf(target)
    .map((folder) => path.join(folder, name))
    .find(existsSync);
}

function pipeName(target: ProcessRecord): string {
  return `clr-debug-pipe-${formatKey(target)}`;
}
