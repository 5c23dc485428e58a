import { lstatSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { platform } from '../platform/index.js';
import { holdsHome, realPath } from '../platform/real-path.js';
import { BusyFolders } from '../projects/busy-folders.js';
import { FollowedFolder, type Search } from '../projects/followed-folder.js';
import { globalToolsFolder, localTools } from '../projects/tools.js';
import { findExecutable } from '../support/find-executable.js';
import { kindOfExecutable } from './executable-kind.js';
import { programName, withoutExtension } from './identify.js';
import { fitsAnyName, hasWildcards, type Criteria } from './matcher.js';

/** Every program that is not a single file has one of these beside it, and so does a library for a native host. */
const configuration = /\.runtimeconfig(\.dev)?\.json$/;
/** How many levels to search. `sources` is deep enough for `src/App/bin/x64/Debug/net8.0/linux-x64/publish`. */
const depths = { sources: 8, output: 5 };

/**
 * How long a folder must be quiet before a link is placed in it. A tool that removes or copies the folder may spend a
 * while in its subfolders, and a new link could make that tool fail.
 */
const quietMilliseconds = { build: 50, removal: 500, copy: 500 };
/** Searches are limited because a program may run from a new temporary folder each time, and each folder adds one. */
const mostSearches = 200;

/** Finds a wanted program's files before it starts, and follows them as they are built and cleaned. */
export class Locator {
  private readonly followed = new Map<string, FollowedFolder>();
  private assemblies: string[] = [];
  private pending: NodeJS.Immediate | undefined;
  private readonly busy = new BusyFolders(() => this.onChange());
  private isClosed = false;
  /** True during a search's first pass. The files that it finds then are not new, so they do not make a folder busy. */
  private isStarting = false;

  constructor(
    private readonly cwd: string,
    private readonly onChange: () => void,
  ) {}

  /** The assemblies of the programs that are there now. */
  get programs(): string[] {
    const configurations = this.files.filter((file) => file.endsWith('.runtimeconfig.json'));
    return [...new Set(configurations.map((file) => realPath(file.replace(configuration, '.dll'))))];
  }

  /** The copies of the wanted assemblies. */
  get libraries(): string[] {
    return [...new Set(this.files.filter((file) => file.endsWith('.dll')).map(realPath))];
  }

  /** Whether the system has refused to watch one of the folders, so that changes there are found late. */
  get hasUnwatchedFolder(): boolean {
    return [...this.followed.values()].some(({ hasUnwatchedFolder }) => hasUnwatchedFolder);
  }

  /** Whether the assembly's folder is being built, copied or removed right now. */
  isChanging(assembly: string): boolean {
    return this.busy.has(path.dirname(assembly));
  }

  lookFor({ assemblies = [], assemblyFolders = [], ...program }: Criteria): void {
    this.assemblies = assemblies;
    if (!program.isProgramGuessed) this.lookForProgram(program);
    if (assemblies.length === 0) return;
    for (const folder of assemblyFolders)
      this.followPrograms(folder, holdsHome(folder) ? 0 : depths.output, assemblies);
    this.followName(assemblies);
  }

  /** Follows this assembly's folder, for a program that has been seen to run or whose location is otherwise known. */
  expect(assembly: string): void {
    if (!path.isAbsolute(assembly)) return;
    this.followPrograms(path.dirname(assembly), 0, [programName(assembly).toLowerCase()]);
  }

  close(): void {
    this.isClosed = true;
    clearImmediate(this.pending);
    this.busy.clear();
    for (const each of this.followed.values()) each.close();
  }

  private get files(): string[] {
    return [...this.followed.values()].flatMap(({ files }) => [...files]);
  }

  private lookForProgram({ names, file, folders }: Criteria): void {
    if (file !== undefined) for (const spelling of [file, realPath(file)]) this.followPath(spelling);
    else if (folders) for (const folder of folders) this.followPrograms(folder, depths.output, names);
    else if (names.length > 0) this.followName(names);
  }

  private followPath(file: string): void {
    this.expect(file);
    const [name, { foldPath }] = [programName(file), platform.files];
    this.followHosts(path.dirname(file), name, (host) => foldPath(withoutExtension(host)) === foldPath(name));
  }

  private followName(names: string[]): void {
    this.followPrograms(this.cwd, holdsHome(this.cwd) ? 0 : depths.sources, names);
    this.followHosts(globalToolsFolder(), names.join('/'), (host, assembly) =>
      [host, assembly].some((file) => fitsAnyName(file, names)),
    );
    for (const { command, assembly } of localTools()) {
      if (fitsAnyName(command, names) || fitsAnyName(assembly, names)) this.expect(assembly);
    }
    // A tool that was installed with --tool-path is known only to PATH.
    for (const name of names) {
      const onPath = hasWildcards(name) ? undefined : findExecutable(name);
      if (onPath) this.followPath(realPath(onPath));
    }
  }

  private followPrograms(folder: string, depth: number, names: string[]): void {
    this.follow(`programs ${names.join('/')}`, {
      folder,
      depth,
      wants: (name) =>
        name.endsWith('.dll')
          ? fitsAnyName(name, this.assemblies)
          : configuration.test(name) && fitsAnyName(name.replace(configuration, '.dll'), names),
      onFile: (file) => {
        if (!this.isStarting) this.busy.add(realPath(path.dirname(file)), quietMilliseconds[this.activityAt(file)]);
        this.tellSoon();
      },
      onActivity: (active) => this.busy.onActivity(realPath(active)),
    });
  }

  /** Guesses what is being done to the folder of a file that has changed. */
  private activityAt(file: string): keyof typeof quietMilliseconds {
    if (!configuration.test(file)) return 'build';
    const link = file.replace(configuration, '.runtimeconfig.dev.json');
    if (sizeOf(link) !== undefined) return 'build';
    if (file === link) return 'removal';
    // If a folder that has a link is being copied here, the link will be copied too. A publish copies no link.
    if (/publish/i.test(path.basename(path.dirname(file)))) return 'build';
    const size = sizeOf(file.replace(configuration, '.dll'));
    const isOriginal = (other: string): boolean =>
      path.basename(other) === path.basename(link) &&
      (size === undefined || size === sizeOf(other.replace(configuration, '.dll')));
    return this.files.some(isOriginal) ? 'copy' : 'build';
  }

  /** Looks for app hosts in a folder. An app host may have any name, and its assembly may be in another folder. */
  private followHosts(folder: string, purpose: string, fits: (host: string, assembly: string) => boolean): void {
    const isAnyFileAHost = folder === globalToolsFolder();
    this.follow(`hosts ${purpose}`, {
      folder,
      depth: 0,
      // Links and libraries are left out, because opening one could block on our own lease.
      wants: (name) => !/\.(dll|json)$/.test(name) && (isAnyFileAHost || fits(name, '')),
      onFile: (file) => {
        const executable = kindOfExecutable(file);
        if (executable.kind === 'app-host' && fits(path.basename(file), executable.assembly)) {
          this.expect(executable.assembly);
        }
      },
    });
  }

  private follow(purpose: string, search: Search): void {
    const key = `${search.folder}\0${search.depth}\0${purpose}`;
    if (this.isClosed || this.followed.has(key) || this.followed.size >= mostSearches) return;
    const followed = new FollowedFolder(search);
    this.followed.set(key, followed);
    const { isStarting } = this;
    this.isStarting = true;
    followed.start();
    this.isStarting = isStarting;
  }

  private tellSoon(): void {
    this.pending ??= setImmediate(() => {
      this.pending = undefined;
      this.onChange();
    });
  }
}

function sizeOf(file: string): number | undefined {
  return attempt(() => lstatSync(file).size);
}
