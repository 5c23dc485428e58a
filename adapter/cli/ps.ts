import { existsSync } from 'node:fs';
import path from 'node:path';
import { platform } from '../platform/index.js';
import type { ProcessRecord } from '../platform/types.js';
import { home } from '../support/places.js';
import type { Hold } from '../../protocol/reports.js';
import { print } from '../terminal/screen.js';
import { jsonLine, oneLine, table } from '../terminal/text.js';
import { HandshakeFolder, type HandshakeFile } from '../holds/agent/handshake-folder.js';
import { mayHaveDebugger } from '../targets/attachable.js';
import { kindOfExecutable } from '../targets/executable-kind.js';
import { Matcher } from '../targets/matcher.js';
import { identifyHost } from '../targets/identify.js';
import type { Target } from '../targets/target.js';

interface Row {
  pid: number;
  name: string;
  owner: string;
  /** Null where the system does not tell us. */
  runtime: string | null;
  held: boolean;
  hold: Hold;
  debugged: boolean;
  program: string;
  command: string[];
}

export async function ps({ json }: { json?: boolean }): Promise<void> {
  // Remove the gates that killed proxies have left behind, so that their processes are not listed as held.
  platform.gates?.sweep();
  const files = existsSync(path.join(home(), 'handshake')) ? new HandshakeFolder().list() : [];
  const anything = new Matcher({ names: ['*'] });
  const rows = (await platform.processes.list())
    .flatMap((record) => (isDebugger(record) ? [] : (identifyHost(record) ?? [])))
    .filter((target) => anything.judgeTarget(target))
    .map((target) =>
      rowOf(
        target,
        files.filter(({ pid }) => pid === target.pid),
      ),
    );

  if (json) for (const row of rows) print(jsonLine(row));
  else if (rows.length === 0) print('No .NET process is running.');
  else print(asTable(rows));
}

/** Debuggers host the .NET runtime for their own use, and would otherwise be listed as .NET processes. */
function isDebugger({ argv }: ProcessRecord): boolean {
  return argv.some((argument) => argument.startsWith('--interpreter='));
}

function rowOf(target: Target, files: HandshakeFile[]): Row {
  const { pid, name, program, argv } = target;
  const has = (kind: HandshakeFile['kind']): boolean => files.some((file) => file.kind === kind);
  const hold = platform.gates?.isPlacedFor(target) ? 'gate' : has('hook') ? 'hook' : has('agent') ? 'agent' : 'none';
  const debugged = platform.debugChannel ? mayHaveDebugger(target) : has('claim');
  const [owner, runtime] = [platform.processes.ownerName(target), runtimeOf(target)];
  return { pid, name, owner, runtime, held: hold !== 'none', hold, debugged, program, command: argv };
}

/** A shared runtime lies in a folder named after its version. */
function runtimeOf({ pid, executable }: Target): string | null {
  const folder = platform.debugChannel?.runtimeFolderOf(pid);
  if (!folder) return kindOfExecutable(executable).kind === 'single-file' ? 'single-file' : null;
  return path.basename(path.dirname(folder)) === 'Microsoft.NETCore.App' ? path.basename(folder) : 'self-contained';
}

function asTable(rows: Row[]): string {
  const cells = rows.map(({ pid, name, owner, runtime, held, hold, debugged, command }) => {
    const state = held ? `held (${hold})` : debugged ? 'debugged' : 'running';
    return [String(pid), name, owner, runtime ?? '?', state, command.join(' ')].map(oneLine);
  });
  const lines = table([['PID', 'NAME', 'OWNER', 'RUNTIME', 'STATE', 'COMMAND'], ...cells]);
  return lines.map((line) => line.slice(0, process.stdout.columns || undefined)).join('\n');
}
