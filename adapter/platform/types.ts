import type { Stats } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import type { ProcessKey } from '../../protocol/handshake.js';

/** All that attach-proxy needs of an operating system. What a system cannot do, it leaves out. */
export interface Platform {
  processes: ProcessTable;
  debugChannel?: DebugChannel;
  gates?: Gates;
  files: FileSystem;
  conventions: Conventions;
  /** Starts a program that outlives us, and that neither Ctrl-C nor the end of our process group or tree reaches. */
  startDetached(program: string, args: string[], options: DetachedOptions): DetachedProcess;
  /** Tells the listener of Ctrl-Z, until the function that it returns is called. */
  onSuspension?(listener: Suspendable): () => void;
  /** Calls back once nobody reads our standard output any more. */
  onClosedOutput?(callback: () => void): void;
}

export interface Suspendable {
  /** The process stops once this has settled. */
  suspend(): Promise<void>;
  resume(): void;
}

export interface DetachedOptions {
  cwd?: string;
  /** All its variables. */
  env: NodeJS.ProcessEnv;
  /** Its standard input, output and error. A number is a descriptor of ours. */
  stdio: ('pipe' | 'ignore' | number)[];
}

export interface DetachedProcess {
  /** On Windows it is known only a moment after the start. */
  readonly pid: number | undefined;
  /** Each is there if it is a pipe. */
  readonly stdin?: Writable | null;
  readonly stdout?: Readable | null;
  readonly stderr?: Readable | null;
  readonly ended: Promise<Ending>;
  kill(): void;
  /** Does to it and its children what Ctrl-C at their terminal would. */
  interrupt(): Promise<void>;
}

export interface Ending {
  exitCode?: number;
  signal?: NodeJS.Signals;
  /** Why it could not be started, such as `ENOENT`. */
  code?: string;
}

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

export interface ProcessTable {
  ownKey: ProcessKey;
  /** Names the set of pids that we see, where a container has a set of its own. */
  namespace?: string;
  isAlive(key: ProcessKey): boolean;
  list(): Promise<ProcessRecord[]>;
  /** Each call of the result gives the processes that are new, or run a new program, since the last. */
  follow(): () => Promise<ProcessRecord[]>;
  /** One process, where that takes no time. */
  read?(pid: number): ProcessRecord | undefined;
  /** The variables that a process started with. */
  environmentOf?(pid: number): Partial<Record<string, string>> | undefined;
  /** The id by which debuggers know the thread that runs `Main`. */
  mainThreadOf?(pid: number): number | undefined;
  /** The .dll files that a process has in memory, to run or only to read. */
  librariesOf?(pid: number): string[];
  ownerName(record: ProcessRecord): string;
  /** False only if the system is sure to refuse us. */
  mayDebug(record: ProcessRecord): boolean;
}

/** What can be seen from outside of the line between a runtime and its debugger. */
export interface DebugChannel {
  /** The temporary folder in which the runtime listens, once it does. */
  findFolder(target: ProcessRecord): string | undefined;
  hasDebugger(target: ProcessRecord): boolean;
  /** The folder of the runtime that the process has loaded, if it has. */
  runtimeFolderOf(pid: number): string | undefined;
  /** Where the runtime takes diagnostic commands. */
  diagnosticsAddressOf(target: ProcessRecord): string | undefined;
  /** The file name of the runtime's debugging library. */
  library: string;
}

/** Holds a starting runtime from outside, before any managed code runs. */
export interface Gates {
  /** Where it is false, the race only notices new processes. */
  canHold: boolean;
  isPlacedFor(target: ProcessKey): boolean;
  /** Whether a process that has reached a gate or a lease is still there. The system lets it go after a while. */
  isKeptWaiting(pid: number): boolean;
  /** Removes what killed proxies left behind. */
  sweep(): void;
  /** Races each new process to its gate, until it is told to close. It blocks, and so needs a thread of its own. */
  race<Match extends ProcessRecord>(referee: RaceReferee<Match>): void;
  /** For waking that thread. */
  createAlarm(): Alarm;
  /** Keeps whoever opens the file waiting, and calls back when the first has come. Throws if it cannot. */
  lease(file: string, onOpened: () => void): Lease;
}

export interface Alarm {
  handle: number;
  ring(): void;
  close(): void;
}

export interface Lease {
  /** Whether one of those who are waiting is going to write. */
  readonly hasWriter: boolean;
  /** The pids of those who are waiting to read. The kernel takes about 10 ms to answer, unless it has just done so. */
  readers(): number[];
  /** The file's contents. It can be called once. */
  read(): Buffer;
  release(): void;
}

/** Tells the race which processes are wanted, and hears how it goes. */
export interface RaceReferee<Match extends ProcessRecord> {
  /** A quick test that spares most processes a closer look. */
  isWorthALook(pid: number, executable: string): boolean;
  /** Gives the process if it is to be raced to its gate. A `possible-host` is judged again should it load .NET. */
  judge(record: ProcessRecord): Match | 'possible-host' | 'dotnet' | 'other';
  /** The same for a process that is about to start .NET, whatever its executable is. */
  judgeHost(record: ProcessRecord, order: RaceOrder & { kind: 'inspect' }): Match | undefined;
  /** Every process that was there first has been judged. No gate can be placed where /dev/shm is read-only, for one. */
  onArmed(canPlaceGates: boolean): void;
  onProgress(match: Match, progress: 'approaching' | 'held' | 'passed' | 'ended'): void;
  takeOrder(): RaceOrder | undefined;
  onObeyed(): void;
  /** The handle of the alarm that is rung for each order. */
  alarm: number;
  /** Without, matches are only followed until their runtime has started. */
  placesGates: boolean;
}

export type RaceOrder =
  | { kind: 'lift'; pid: number }
  /** This process waits at the start-up link of this assembly. With `holdsAny` it gets a gate even if it is no match. */
  | { kind: 'inspect'; pid: number; assembly: string; holdsAny: boolean }
  /** Only report on the processes that have started so far. */
  | { kind: 'look' }
  /** Sleep on the kernel's events alone, and poll for nothing. */
  | { kind: 'rest'; isOn: boolean }
  /** Lift every gate, and place none. */
  | { kind: 'suspend'; isOn: boolean }
  | { kind: 'close' };

export interface FileSystem {
  /** Leaves out of a path what does not tell two files apart here, such as letter case. */
  foldPath(file: string): string;
  isOwn(stats: Stats): boolean;
  /** The names of those who own the file, or a link in its place, other than this user and the system's administrators. */
  otherOwnersOf(file: string): string[];
  /** Sees to it that no other user can change what is in the folder, or throws with the reason. */
  makePrivate(folder: string): void;
  /** Writes a new file that no other user can read. Throws if anything is there already. */
  writePrivate(file: string, text: string): void;
  /** Tells of what happens directly in the folder, without keeping the process alive. */
  watchFolder(folder: string, listener: FolderListener): FolderWatch;
  /** Renames or removes a file, waiting a little for its readers where they are in the way. */
  despiteReaders(change: () => void): void;
}

/** As for `fs.watch`. With no name, anything may have changed. */
export type FolderListener = (type: string, name: string | null) => void;

export interface FolderWatch {
  close(): void;
}

export interface Conventions {
  /** As in `linux x64`. */
  system: string;
  shell: 'sh' | 'pwsh';
  /** A POSIX shell, where every machine has one. */
  posixShell?: string;
  executableSuffix: string;
  runsBuiltinDebugger: boolean;
  /** Whether the built-in debugger is written for this system, but has never been run on it. */
  isBuiltinDebuggerUntried?: boolean;
  /** Whether the system ends a program whose debugger ends without detaching. */
  targetDiesWithDebugger: boolean;
  /** Where a runtime that we start puts its temporary files. */
  temporaryFolder(): string;
  neovimDataFolder(): string;
}
