import path from 'node:path';
import { requireSameArchitecture } from '../debuggers/architecture.js';
import { chooseDebugger } from '../debuggers/choose.js';
import { Catcher } from '../holds/catcher.js';
import { claimByPid } from '../holds/claim-by-pid.js';
import { hookVariables } from '../holds/agent/hook.js';
import { isAlive, platform } from '../platform/index.js';
import { localFiles } from '../symbols/files.js';
import { mayHaveDebugger, untilAttachable } from '../targets/attachable.js';
import { resolveWanted } from '../targets/resolve-wanted.js';
import type { Machine } from './machine.js';

export const thisMachine: Machine = {
  resolveWanted,
  catchTargets: (...args) => new Catcher(...args),
  claimByPid,
  addHold: (words, env) => ({ words, env: { ...env, ...hookVariables(env) } }),
  isCommand: (target, pid) => target.pid === pid,
  isAlive,
  environmentOf: ({ pid }) => platform.processes.environmentOf?.(pid),
  mainThreadOf: ({ pid }) => platform.processes.mainThreadOf?.(pid),
  chooseDebugger,
  startsDebuggerAhead: true,
  async untilAttachable(target, chosen) {
    requireSameArchitecture(target, chosen);
    // A runtime and its debugger find each other through pipes in the temporary folder.
    const TMPDIR = await untilAttachable(target);
    const isShared = !TMPDIR || path.resolve(TMPDIR) === path.resolve(platform.conventions.temporaryFolder());
    return (spec) => (isShared ? spec : { ...spec, env: { TMPDIR } });
  },
  mayHaveDebugger,
  targetDiesWithDebugger: platform.conventions.targetDiesWithDebugger,
  files: localFiles,
};
