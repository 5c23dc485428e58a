import type { Criteria } from './matcher.js';

/** What a session waits for. */
export interface Wanted {
  /** Completes "Waiting for …". */
  description: string;
  /** Completes "The command ended before …". It is not certain where a process may come and go unseen. */
  arrival(isCertain: boolean): string;
  criteria: Criteria;
  /** What the user might do about it, should nothing match. */
  advice(): string;
  /** Of a wait for assemblies: what it is made of. */
  assemblies?: Assemblies;
  program?: Wanted;
  /** Where breakpoints say what is wanted: gives a wider wait if these source files call for one. */
  widen?(sources: string[]): Promise<Wanted | undefined>;
}

/** An assembly is the same wherever it is copied to, so its folders only say where to look for it. */
export interface Assemblies {
  names: string[];
  folders: string[];
  /** Source files that no project compiles. Any assembly that was built from one is wanted too. */
  sources?: string[];
}
