import path from 'node:path';
import type { Settings } from '../../protocol/settings.js';
import { realPath } from '../platform/real-path.js';
import { hasHooksOff } from '../targets/hook-support.js';
import { identify, withoutExtension } from '../targets/identify.js';
import { fitsAnyName, wantsLibraries, type Criteria } from '../targets/matcher.js';
import type { Target } from '../targets/target.js';

/** A native program that hosts .NET runs no startup hook, and nor does one whose project has switched them off. */
export function runsNoHook(target: Target): boolean {
  return !identify(target) || hasHooksOff(target.program);
}

/** The programs of our command that run no startup hook, so that its variables do not hold them. */
export class HooklessHosts {
  private readonly programs = new Set<string>();

  constructor(
    { command = [], cwd }: Settings,
    private readonly criteria: Criteria,
  ) {
    for (const file of command.map((word) => path.resolve(cwd, word))) if (hasHooksOff(file)) this.add(file);
  }

  /** Those that are wanted themselves, or may load what is. */
  get all(): string[] {
    return [...this.programs].filter((each) => wantsLibraries(this.criteria) || fitsAnyName(each, this.criteria.names));
  }

  /** Says whether it is new to us. */
  add(file: string): boolean {
    const program = withoutExtension(realPath(file));
    return !this.programs.has(program) && Boolean(this.programs.add(program));
  }
}
