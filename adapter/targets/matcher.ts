import { existsSync } from 'node:fs';
import path from 'node:path';
import type { NoticeCode } from '../../protocol/reports.js';
import type { ProcessRecord } from '../platform/types.js';
import { assemblyBeside, kindOfExecutable } from './executable-kind.js';
import { identify, identifyHost, isDotnetHost, programName, withoutExtension } from './identify.js';
import { comparablePath } from '../platform/real-path.js';
import { foreignProcess, nativeAot } from './refusals.js';
import type { Target } from './target.js';

/** Which processes are meant. It is plain data, so that it can be sent to another thread. */
export interface Criteria {
  /** Lower-case names with wildcards, one of which must fit. */
  names: string[];
  /** The exact file that the process must be running. */
  file?: string;
  /** Folders, one of which must hold the program. */
  folders?: string[];
  /** Name patterns for assemblies. A process that runs or loads one matches. More may be added during a wait. */
  assemblies?: string[];
  /** The folders in which to look for those assemblies. */
  assemblyFolders?: string[];
  /** Source files. An assembly that was built from one of them matches too, but only the hook can report it. */
  sources?: string[];
  /** The user has not asked for the program. It is taken if it happens to run, and otherwise never mentioned. */
  isProgramGuessed?: boolean;
  argsPattern?: string;
}

export type Verdict =
  | { kind: 'match' | 'other'; target: Target }
  /** The process has the right name, but we cannot or must not attach to it. */
  | { kind: 'refused'; code: NoticeCode; reason: string };

/** Our own .NET programs: the built-in debugger, and the tool's Windows launcher under both of its names. */
const ownPrograms = ['attach-proxy-debugger', 'attach-proxy-launcher', 'attach-proxy'];

export class Matcher {
  private readonly args: RegExp | undefined;

  constructor(readonly criteria: Criteria) {
    this.args = criteria.argsPattern === undefined ? undefined : new RegExp(criteria.argsPattern);
  }

  /** A quick test that rules out most processes before they are read in full. */
  isWorthALook(executable: string): boolean {
    return (
      isDotnetHost(executable) ||
      fitsAnyName(executable, namesIn(this.criteria)) ||
      existsSync(assemblyBeside(executable))
    );
  }

  /** Returns undefined for a process that is not .NET, or that is one of our own programs. */
  judge(record: ProcessRecord): Verdict | undefined {
    if (!this.isWorthALook(record.executable)) return undefined;
    const target = this.isPossibleHost(record) ? identifyHost(record) : identify(record);
    if (target) return this.judgeTarget(target);
    const isAot =
      this.fits({ ...record, program: record.executable }) && kindOfExecutable(record.executable).kind === 'native-aot';
    return isAot ? { kind: 'refused', code: 'native-aot', reason: nativeAot(record) } : undefined;
  }

  /** Any native program may load .NET later, but we wait for that only if the user gave the program's exact name. */
  isPossibleHost(record: ProcessRecord): boolean {
    const isNamed = this.criteria.names.includes(programName(record.executable).toLowerCase());
    return isNamed && record.mine && this.fits({ ...record, program: record.executable });
  }

  judgeTarget(target: Target): Verdict | undefined {
    if (ownPrograms.includes(target.name)) return undefined;
    const match = this.fits(target) ? { ...target, assembly: undefined } : this.withWantedAssembly(target);
    if (!match) return { kind: 'other', target };
    if (!target.mine) return { kind: 'refused', code: 'foreign-process', reason: foreignProcess(target) };
    return { kind: 'match', target: match };
  }

  private withWantedAssembly(target: Target): Target | undefined {
    const entry = { name: programName(target.program), file: target.program };
    const assembly = [target.assembly, entry].find(
      (each) => each && fitsAnyName(`${each.name}.dll`, this.criteria.assemblies ?? []),
    );
    return assembly && this.fitsArguments(target) ? { ...target, assembly } : undefined;
  }

  private fits(target: Omit<Target, 'name'>): boolean {
    const files = isDotnetHost(target.executable) ? [target.program] : [target.executable, target.program];
    return files.some((file) => this.fitsName(file) && this.fitsPlace(file)) && this.fitsArguments(target);
  }

  private fitsArguments({ argv }: ProcessRecord): boolean {
    return this.args?.test(argv.join(' ')) !== false;
  }

  private fitsName(file: string): boolean {
    return fitsAnyName(file, this.criteria.names);
  }

  // Paths are resolved anew each time, since the program may be built, and its links made, during the wait.
  private fitsPlace(program: string): boolean {
    const { file, folders } = this.criteria;
    if (file === undefined && folders === undefined) return true;
    const actual = comparablePath(program);
    if (file !== undefined) return withoutExtension(actual) === withoutExtension(comparablePath(file));
    return folders!.some((folder) => actual.startsWith(`${comparablePath(path.resolve(folder))}/`));
  }
}

/** The names by which a process may match as it starts. */
export function namesIn({ names, assemblies = [] }: Criteria): string[] {
  return [...new Set([...names, ...assemblies])];
}

/** Whether the user wants code outside the wanted program's own assembly, which any process may load. */
export function wantsLibraries({ names, assemblies, sources = [] }: Criteria): boolean {
  if (assemblies === undefined) return false;
  return names.length === 0 || sources.length > 0 || assemblies.some((name) => !names.includes(name));
}

export function fitsAnyName(file: string, patterns: string[]): boolean {
  const name = programName(file).toLowerCase();
  return patterns.some((pattern) => fitsWildcards(name, pattern));
}

export function hasWildcards(pattern: string): boolean {
  return /[*?]/.test(pattern);
}

/** `*` matches any run of characters and `?` any one. Only the last `*` is backtracked to, so no pattern is slow. */
export function fitsWildcards(name: string, pattern: string): boolean {
  let [at, patternAt, star, starAt] = [0, 0, -1, 0];
  while (at < name.length) {
    if (pattern[patternAt] === '*') [star, starAt] = [patternAt++, at];
    else if (pattern[patternAt] === '?' || pattern[patternAt] === name[at]) [at, patternAt] = [at + 1, patternAt + 1];
    else if (star >= 0) [at, patternAt] = [++starAt, star + 1];
    else return false;
  }
  return /^\**$/.test(pattern.slice(patternAt));
}
