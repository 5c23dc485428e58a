import { execFileSync } from 'node:child_process';
import { attempt } from '../../../protocol/errors.js';
import type { ProcessKey } from '../../../protocol/handshake.js';
import { ListedProcesses } from '../listed-processes.js';
import { isPidInUse, ownKeyByClock, startInOwnGroup } from '../portable.js';
import { conventions, files, ownerName } from '../posix.js';
import { onSuspension } from '../suspension.js';
import type { Platform, ProcessRecord } from '../types.js';
import { locate } from './locate.js';

export function macos(): Platform {
  return {
    processes: {
      ownKey: ownKeyByPs() ?? ownKeyByClock,
      isAlive: isPidInUse,
      list: () => follow()(),
      follow,
      ownerName,
      mayDebug: () => true,
    },
    files: { ...files, foldPath: (file) => file.toLowerCase().normalize() },
    conventions: { ...conventions, isBuiltinDebuggerUntried: true },
    startDetached: startInOwnGroup,
    onSuspension,
  };
}

function follow(): () => Promise<ProcessRecord[]> {
  const table = new ListedProcesses();
  return async () => locate(await table.changes());
}

/**
 * Gets our start time from `ps`, because the hook identifies this process by the system's start time. If a shell script
 * started Node with `exec`, that is the time at which the shell started, and Node's own clock began later.
 */
function ownKeyByPs(): ProcessKey | undefined {
  const { pid, env } = process;
  const options = { env: { ...env, LC_ALL: 'C', TZ: 'UTC' }, encoding: 'utf8' } as const;
  const started = attempt(() => execFileSync('ps', ['-o', 'lstart=', '-p', String(pid)], options).trim());
  const start = Date.parse(`${started} UTC`) / 1000;
  return start > 0 ? { pid, start } : undefined;
}
