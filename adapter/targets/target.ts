import type { ProcessKey } from '../../protocol/handshake.js';

/** A process, as the operating system describes it. */
export interface ProcessRecord extends ProcessKey {
  executable: string;
  argv: string[];
  cwd?: string;
  /** A user id, or on Windows a user name. */
  owner: number | string;
  /** Whether it belongs to the user that we run as. */
  mine: boolean;
}

/** A .NET process. */
export interface Target extends ProcessRecord {
  /** What `--wait` matches, such as `MyApp`. */
  name: string;
  /** The entry assembly where that is known, else the executable. */
  program: string;
  /** Its `TMPDIR`, where only its agent can tell us. */
  temporaryFolder?: string;
}

export function describeTarget({ name, pid }: Pick<Target, 'name' | 'pid'>): string {
  return `${name} (pid ${pid})`;
}
