import type { Criteria } from './matcher.js';

/** What a session waits for. */
export interface Wanted {
  /** Completes "Waiting for …". */
  description: string;
  /** Completes "The command ended before …". `isCertain` is false if a process could have come and gone unseen. */
  arrival(isCertain: boolean): string;
  criteria: Criteria;
  /** What the user can do if nothing matches. */
  advice(): string;
  /** In a wait for assemblies, these two are its parts: the assemblies, and the program that is wanted as well. */
  assemblies?: Assemblies;
  program?: Wanted;
  /** Present if breakpoints decide what is wanted. Returns a wider wait if these source files call for one. */
  widen?(sources: string[]): Promise<Wanted | undefined>;
}

/** An assembly matches wherever it is copied to, so `folders` only says where to look for it. */
export interface Assemblies {
  names: string[];
  folders: string[];
  /** Source files that no project compiles. Any assembly that was built from one is wanted too. */
  sources?: string[];
}
