import { lstatSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { attempt, errnoOf } from '../../protocol/errors.js';
import { platform } from '../platform/index.js';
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
}

/** Finds files in a folder and below it, and follows them as that folder is created, cleaned and built again. */
export class FollowedFolder {
  readonly files = new Set<string>();
  private readonly watches = new Map<string, FolderWatch | undefined>();
  private nextSearch: NodeJS.Timeout | undefined;
  /** The names that lead from the root of the file system to the folder. */
  private readonly way: string[];

  constructor(private readonly search: Search) {
    this.way = search.folder.slice(path.parse(search.folder).root.length).split(path.sep).filter(Boolean);
  }

  /** Whether a folder could not be watched. The whole search is then repeated every second. */
  get isBlind(): boolean {
    return this.nextSearch !== undefined;
  }

  start(): void {
    this.enter({ path: path.parse(this.search.folder).root, level: -this.way.length, isOutput: false });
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

  private onEvent(folder: Folder, type: string, name: string | null): void {
    if (folder.level >= 0) this.search.onActivity?.(folder.path);
    if (name === null) {
      this.forget(folder.path);
      return this.enter(folder);
    }
    if (folder.level < 0 ? name !== this.way.at(folder.level) : type === 'change' && !this.search.wants(name)) return;
    if (type === 'change' && this.watches.has(path.join(folder.path, name))) return;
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
    if (level <= 0) return attempt(() => statSync(file))?.isDirectory() ? { path: file, level, isOutput } : undefined;
    const stats = attempt(() => lstatSync(file));
    if (stats?.isDirectory()) {
      const isSkipped = level > this.search.depth || skipped.test(name) || (isOutput && skippedInOutput.test(name));
      return isSkipped ? undefined : { path: file, level, isOutput };
    }
    if (stats && this.search.wants(name)) {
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
