import { lstatSync, readdirSync, statSync, type Stats } from 'node:fs';
import path from 'node:path';
import { attempt, errnoOf } from '../../protocol/errors.js';
import { platform } from '../platform/index.js';
import { realPath } from '../platform/real-path.js';
import type { FolderWatch } from '../platform/types.js';

export interface Search {
  folder: string;
  /** How many levels below the folder to look. */
  depth: number;
  wants(fileName: string): boolean;
  /** Called for each wanted file that is there at first, and whenever one comes, goes or is written. */
  onFile(file: string): void;
  /** Called when anything at all happens in one of the folders. */
  onActivity?(folder: string): void;
}

/** Each folder needs a watch, and the system limits how many watches a user can have. */
const mostFolders = 1000;
/** These folders hold no programs: packages, intermediate files and, in a build output, `runtimes`, `de` or `pt-BR`. */
const skipped = /^(\..*|node_modules|obj|packages)$/;
const skippedInOutput = /^(runtimes|wwwroot|[a-z]{2}(-[A-Za-z]{2,4})?)$/;
const output = /^(bin|artifacts|publish|out)$/i;

/** The errors by which the system says that its watches are used up. */
const limitCodes = new Set<string | undefined>(['ENOSPC', 'EMFILE']);
const searchAgainMilliseconds = 1000;

interface Folder {
  path: string;
  /** How far below the searched folder this one is. The folders above the searched folder have negative levels. */
  level: number;
  isOutput: boolean;
  /** The wanted files and searched subfolders, by name. A subfolder's value tells it from a later one of that name. */
  known: Map<string, string | undefined>;
}

/** Finds files in a folder and below it, and follows them as that folder is created, cleaned and built again. */
export class FollowedFolder {
  readonly files = new Set<string>();
  private readonly watches = new Map<string, FolderWatch | undefined>();
  private nextSearch: NodeJS.Timeout | undefined;
  /** The names that lead from the root of the file system to the folder. */
  private readonly way: string[];
  /** If the path has a short (8.3) name in it, this maps the parent folder to the long name. */
  private readonly longNames = new Map<string, string>();

  constructor(private readonly search: Search) {
    this.way = search.folder.slice(path.parse(search.folder).root.length).split(path.sep).filter(Boolean);
  }

  /** Whether a folder could not be watched. The whole search is then repeated every second. */
  get hasUnwatchedFolder(): boolean {
    return this.nextSearch !== undefined;
  }

  start(): void {
    this.enter({
      path: path.parse(this.search.folder).root,
      level: -this.way.length,
      isOutput: false,
      known: new Map(),
    });
  }

  close(): void {
    clearTimeout(this.nextSearch);
    this.nextSearch = undefined;
    for (const each of this.watches.values()) each?.close();
    this.watches.clear();
  }

  /** Searches level by level, and build outputs first, so that `mostFolders` cuts off what matters least. */
  private enter(start: Folder): void {
    const queue = [start];
    for (let next; (next = queue.shift()) && this.watches.size < mostFolders;) {
      const folder = next;
      // Watch the folder before reading it, so that a file that is created in between is not missed.
      this.watches.set(folder.path, this.watch(folder));
      for (const name of this.namesIn(folder)) {
        const child = this.look(folder, name);
        if (child) queue[child.isOutput ? 'unshift' : 'push'](child);
      }
    }
  }

  private watch(folder: Folder): FolderWatch | undefined {
    try {
      return platform.files.watchFolder(folder.path, (type, name) => this.onEvent(folder, type, name));
    } catch (error) {
      if (limitCodes.has(errnoOf(error)))
        this.nextSearch ??= setTimeout(() => this.searchAgain(), searchAgainMilliseconds);
      return undefined;
    }
  }

  private searchAgain(): void {
    const before = [...this.files];
    this.close();
    this.files.clear();
    this.start();
    for (const file of before) if (!this.files.has(file)) this.search.onFile(file);
  }

  private namesIn({ path: folder, level }: Folder): string[] {
    if (level < 0) return [this.way.at(level)!];
    const entries = attempt(() => readdirSync(folder, { withFileTypes: true })) ?? [];
    return entries.flatMap((entry) => (entry.isDirectory() || this.search.wants(entry.name) ? entry.name : []));
  }

  private onEvent(folder: Folder, type: string, reported: string | null): void {
    if (folder.level >= 0) this.search.onActivity?.(folder.path);
    if (reported === null) return this.readAgain(folder);
    if (folder.level < 0 ? !this.isOnPathToFolder(folder, reported) : type === 'change' && !this.search.wants(reported))
      return;
    const name = folder.level < 0 ? this.way.at(folder.level)! : reported;
    if (type !== 'change' || !this.watches.has(path.join(folder.path, name))) this.lookAgain(folder, name);
  }

  /** Windows and macOS report a name as it is on disk, whatever letter case or short (8.3) form it was typed in. */
  private isOnPathToFolder({ path: folder, level }: Folder, reported: string): boolean {
    const spellings = [this.way.at(level)!, this.longNames.get(folder) ?? ''];
    return spellings.map(platform.files.foldPath).includes(platform.files.foldPath(reported));
  }

  /**
   * Reads a folder again after events were lost. Unchanged subfolders are skipped, since their own watches are told.
   */
  private readAgain(folder: Folder): void {
    for (const name of new Set([...folder.known.keys(), ...this.namesIn(folder)])) {
      const identity = folder.known.get(name);
      const isSame = identity && identity === attempt(() => identityOf(statSync(path.join(folder.path, name))));
      if (!isSame) this.lookAgain(folder, name);
    }
  }

  private lookAgain(folder: Folder, name: string): void {
    folder.known.delete(name);
    const gone = this.forget(path.join(folder.path, name));
    const child = this.look(folder, name);
    if (child) this.enter(child);
    for (const file of gone) if (!this.files.has(file)) this.search.onFile(file);
  }

  /** Records the entry if it is a wanted file, or returns it if it is a folder that should be searched. */
  private look(parent: Folder, name: string): Folder | undefined {
    const [file, level] = [path.join(parent.path, name), parent.level + 1];
    const isOutput = parent.isOutput || (level >= 0 && output.test(name));
    // Symbolic links are followed on the path to the searched folder, but not inside it.
    const stats = attempt(() => (level <= 0 ? statSync(file) : lstatSync(file)));
    if (stats?.isDirectory()) {
      const isSkipped = level > this.search.depth || skipped.test(name) || (isOutput && skippedInOutput.test(name));
      if (level > 0 && isSkipped) return undefined;
      if (level <= 0 && name.includes('~')) this.longNames.set(parent.path, path.basename(realPath(file)));
      parent.known.set(name, identityOf(stats));
      return { path: file, level, isOutput, known: new Map() };
    }
    if (stats && level > 0 && this.search.wants(name)) {
      parent.known.set(name, undefined);
      this.files.add(file);
      this.search.onFile(file);
    }
    return undefined;
  }

  /** Forgets a file, or a folder and everything in it. Returns the wanted files that were known there. */
  private forget(place: string): string[] {
    if (!this.watches.has(place)) return this.files.delete(place) ? [place] : [];
    const isThere = (file: string): boolean => file === place || file.startsWith(path.join(place, path.sep));
    for (const folder of [...this.watches.keys()].filter(isThere)) {
      this.watches.get(folder)?.close();
      this.watches.delete(folder);
    }
    return [...this.files].filter((file) => isThere(file) && this.files.delete(file));
  }
}

function identityOf({ ino, birthtimeMs }: Stats): string {
  return `${ino} ${birthtimeMs}`;
}
