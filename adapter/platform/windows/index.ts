import os from 'node:os';
import path from 'node:path';
import { messageOf, ProxyError } from '../../../protocol/errors.js';
import { isPidInUse, ownKeyByClock, startInOwnGroup, system } from '../portable.js';
import type { Conventions, Platform, ProcessTable } from '../types.js';
import { files } from './files.js';
import { findProgram } from './find-program.js';
import { processTable } from './processes.js';
import { LaunchedProcess } from './start-detached.js';

const { env } = process;

const conventions: Conventions = {
  system,
  shell: 'pwsh',
  executableSuffix: '.exe',
  runsBuiltinDebugger: true,
  targetDiesWithDebugger: true,
  temporaryFolder: os.tmpdir,
  neovimDataFolder: () => path.join(env.XDG_DATA_HOME || env.LOCALAPPDATA || os.homedir(), 'nvim-data'),
};

export function windows(): Platform {
  try {
    const processes = processTable();
    return { processes, files, conventions, startDetached: (...what) => new LaunchedProcess(...what) };
  } catch (error) {
    // koffi could not be loaded. The hook and the wait loop still work without it.
    const startDetached: Platform['startDetached'] = (program, args, options) =>
      startInOwnGroup(program, args, options, () => findProgram(program, options));
    return { processes: unreadableTable(error), files, conventions, startDetached };
  }
}

function unreadableTable(cause: unknown): ProcessTable {
  const message = `koffi, which calls Windows, cannot be loaded: ${messageOf(cause).split('\n')[0]}. Install attach-proxy again, with a 64-bit Node and without --omit=optional`;
  const list = (): Promise<never> => Promise.reject(new ProxyError('attach-failed', message, { cause }));
  return {
    ownKey: ownKeyByClock,
    isAlive: isPidInUse,
    list,
    follow: () => list,
    ownerName: ({ owner }) => String(owner),
    mayDebug: () => true,
  };
}
