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

/** Each takes a watch, of which a user has only so many. */
const mostFolders = 1000;
/** Packages, intermediate files, and the folders of an output that hold no program: `runtimes`, and `de` or `pt-BR`. */
const skipped = /^(\..*|node_modules|obj|packages)$/;
const skippedInOutput = /^(runtimes|wwwroot|[a-z]{2}(-[A-Za-z]{2,4})?)$/;
const output = /^(bin|artifacts|publish|out)$/i;

/** The errors by which the system says that its watches are used up. */
const limitCodes = new Set<string | undefined>(['ENOSPC', 'EMFILE']);
const blindMilliseconds = 1000;

interface Folder {
  path: string;
  /** Its level below the searched folder. Those on the way to that are negative. */
  level: number;
  isOutput: boolean;
  /** The wanted files and the entered folders in it. Each folder comes with what tells it from a later one of its name. */
  known: Map<string, string | undefined>;
}

/** Finds files in a folder and below it, and follows them as that folder is created, cleaned and built again. */
export class FollowedFolder {
  readonly files = new Set<string>();
  private readonly watches = new Map<string, FolderWatch | undefined>();
  private nextSearch: NodeJS.Timeout | undefined;
  /** The names that lead from the root of the file system to the folder. */
  private readonly way: string[];
  /** For each folder in which the way goes on by a short name, the long one. */
  private readonly longNames = new Map<string, string>();

  constructor(private readonly search: Search) {
    this.way = search.folder.slice(path.parse(search.folder).root.length).split(path.sep).filter(Boolean);
  }

  /** Whether a folder could not be watched. The whole search is then repeated every second. */
  get isBlind(): boolean {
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

  /** Goes level by level, and into build outputs first, so that the limit cuts off what matters least. */
  private enter(start: Folder): void {
    const queue = [start];
    for (let next; (next = queue.shift()) && this.watches.size < mostFolders;) {
      const folder = next;
      // The watch comes first, so that nothing slips in between it and the reading.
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
      if (limitCodes.has(errnoOf(error))) this.nextSearch ??= setTimeout(() => this.searchAgain(), blindMilliseconds);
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
    if (folder.level < 0 ? !this.isOnTheWay(folder, reported) : type === 'change' && !this.search.wants(reported))
      return;
    const name = folder.level < 0 ? this.way.at(folder.level)! : reported;
    if (type !== 'change' || !this.watches.has(path.join(folder.path, name))) this.lookAgain(folder, name);
  }

  /** Windows and macOS report a name as it is on disk, whatever letter case or short (8.3) form it was typed in. */
  private isOnTheWay({ path: folder, level }: Folder, reported: string): boolean {
    const spellings = [this.way.at(level)!, this.longNames.get(folder) ?? ''];
    return spellings.map(platform.files.foldPath).includes(platform.files.foldPath(reported));
  }

  /** Events were lost. A folder within this one that is still the same hears of that by itself. */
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

  /** Notes a wanted file, or gives a folder that is to be entered. */
  private look(parent: Folder, name: string): Folder | undefined {
    const [file, level] = [path.join(parent.path, name), parent.level + 1];
    const isOutput = parent.isOutput || (level >= 0 && output.test(name));
    // Links are followed on the way to the folder, and not within it.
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

  /** Gives the files that were known there. */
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
