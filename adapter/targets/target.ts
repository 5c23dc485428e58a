import type { ProcessRecord } from '../platform/types.js';

/** A .NET process. */
export interface Target extends ProcessRecord {
  /** What `--wait` matches, such as `MyApp`. */
  name: string;
  /** The entry assembly where that is known, else the executable. */
  program: string;
  /**
   * The wanted assembly that it runs or loads, unless it is the wanted program. `file` is unset if loaded from bytes.
   */
  assembly?: { name: string; file?: string };
  /** Its `TMPDIR`, on systems where only the agent can tell us that. */
  temporaryFolder?: string;
  /** The container that it runs in, to which its pid and its paths belong. */
  container?: string;
  /** How it could be held next time, where its machine knows better than we do. */
  howToHold?: string;
}

export function describeTarget({ name, pid, container }: Pick<Target, 'name' | 'pid' | 'container'>): string {
  return `${name} (pid ${pid}${container ? ` in ${container}` : ''})`;
}
