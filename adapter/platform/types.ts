import type { Stats } from 'node:fs';
import type { Readable, Writable } from 'node:stream';
import type { ProcessKey } from '../../protocol/handshake.js';

/** Everything that attach-proxy needs from an operating system. A system leaves out the members it cannot support. */
export interface Platform {
  processes: ProcessTable;
  debugChannel?: DebugChannel;
  gates?: Gates;
  files: FileSystem;
  conventions: Conventions;
  /** Starts a program that outlives this process. Neither Ctrl-C nor killing our process group or tree reaches it. */
  startDetached(program: string, args: string[], options: DetachedOptions): DetachedProcess;
  /** Tells the listener about Ctrl-Z. Returns a function that removes the listener. */
  onSuspension?(listener: Suspendable): () => void;
  /** Calls back once nobody reads our standard output any more. */
  onClosedOutput?(callback: () => void): void;
}

export interface Suspendable {
  /** Called on Ctrl-Z. This process stops once the promise has settled. */
  suspend(): Promise<void>;
  resume(): void;
}

export interface DetachedOptions {
  cwd?: string;
  /** The program's whole environment. Nothing is inherited. */
  env: NodeJS.ProcessEnv;
  /** The program's standard input, output and error. A number is a file descriptor of this process. */
  stdio: ('pipe' | 'ignore' | number)[];
}

export interface DetachedProcess {
  /** On Windows this is undefined for a moment after the start. */
  readonly pid: number | undefined;
  /** Each stream exists only if `stdio` asked for a pipe. */
  readonly stdin?: Writable | null;
  readonly stdout?: Readable | null;
  readonly stderr?: Readable | null;
  readonly ended: Promise<Ending>;
  kill(): void;
  /** Interrupts the process and its children, as Ctrl-C in their terminal would. */
  interrupt(): Promise<void>;
}

export interface Ending {
  exitCode?: number;
  signal?: NodeJS.Signals;
  /** Why the program could not be started, such as `ENOENT`. */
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
  /** The id of our pid namespace, on systems where a container has pids of its own. */
  namespace?: string;
  isAlive(key: ProcessKey): boolean;
  list(): Promise<ProcessRecord[]>;
  /** Returns a function that lists the processes that are new, or run a new program, since it was last called. */
  follow(): () => Promise<ProcessRecord[]>;
  /** Reads one process. Only systems that can do so quickly have this. */
  read?(pid: number): ProcessRecord | undefined;
  /** The variables that a process started with. */
  environmentOf?(pid: number): Partial<Record<string, string>> | undefined;
  /** The id by which debuggers know the thread that runs `Main`. */
  mainThreadOf?(pid: number): number | undefined;
  /** The .dll files that a process has in memory, whether it runs them or only reads them. */
  librariesOf?(pid: number): string[];
  ownerName(record: ProcessRecord): string;
  /** False only if the system is certain to refuse to let us debug the process. */
  mayDebug(record: ProcessRecord): boolean;
}

/** What another process can see of the connection between a runtime and its debugger. */
export interface DebugChannel {
  /** The temporary folder in which the runtime listens for a debugger, or undefined if it is not listening yet. */
  findFolder(target: ProcessRecord): string | undefined;
  hasDebugger(target: ProcessRecord): boolean;
  /** Whether the runtime listens already, but is still setting up the thread that will answer a debugger. */
  isStarting(pid: number): boolean;
  /** The folder of the runtime that the process has loaded, or undefined if it has loaded none. */
  runtimeFolderOf(pid: number): string | undefined;
  /** Where the runtime takes diagnostic commands. */
  diagnosticsAddressOf(target: ProcessRecord): string | undefined;
  /** The file name of the runtime's debugging library. */
  library: string;
}

/** Holds a starting runtime from outside, before any managed code runs. */
export interface Gates {
  /** If this is false, `race` notices new processes but cannot hold them. */
  canHold: boolean;
  isPlacedFor(target: ProcessKey): boolean;
  /** Whether a process that reached a gate or a lease is still blocked there. The kernel lets it go after a while. */
  isKeptWaiting(pid: number): boolean;
  /** Removes the gate files that killed proxies left behind. */
  sweep(): void;
  /** Places a gate for each wanted new process, until the `close` order. This blocks, so it needs its own thread. */
  race<Match extends ProcessRecord>(referee: RaceReferee<Match>): void;
  /** Creates the alarm that wakes the thread which runs `race`. */
  createAlarm(): Alarm;
  /**
   * Blocks any process that opens the file, and calls back when the first does. Throws if the file cannot be leased.
   */
  lease(file: string, onOpened: () => void): Lease;
}

export interface Alarm {
  handle: number;
  ring(): void;
  close(): void;
}

export interface Lease {
  /** Whether any of the blocked processes is opening the file to write to it. */
  readonly hasWriter: boolean;
  /** The pids of the blocked readers. The kernel takes about 10 ms to answer, unless it was asked a moment ago. */
  readers(): number[];
  /** Returns the file's contents. This can be called only once. */
  read(): Buffer;
  release(): void;
}

/** Tells `Gates.race` which processes are wanted, and is told what happens to them. */
export interface RaceReferee<Match extends ProcessRecord> {
  /** A quick test that rules out most processes before they are read in full. */
  isWorthALook(executable: string): boolean;
  /** Returns the process if it should get a gate. A `possible-host` is judged again if it loads .NET. */
  judge(record: ProcessRecord): Match | 'possible-host' | 'dotnet' | 'other';
  /** Like `judge`, for a process that is known to be starting .NET, whatever its executable is. */
  judgeHost(record: ProcessRecord, order: RaceOrder & { kind: 'inspect' }): Match | undefined;
  /**
   * Called once the processes that were already running have been judged. `canPlaceGates` is false if, for example,
   * /dev/shm is read-only.
   */
  onArmed(canPlaceGates: boolean): void;
  onProgress(match: Match, progress: 'approaching' | 'held' | 'passed' | 'ended'): void;
  takeOrder(): RaceOrder | undefined;
  onObeyed(): void;
  /** The handle of the alarm that is rung for each order. */
  alarm: number;
  /** If this is false, matches are not held. They are only followed until their runtime has started. */
  placesGates: boolean;
}

export type RaceOrder =
  | { kind: 'lift'; pid: number }
  /**
   * Judge a process that is blocked at this assembly's start-up link. With `holdsAny`, even a non-match gets a gate.
   */
  | { kind: 'inspect'; pid: number; assembly: string; holdsAny: boolean }
  /** Do nothing. Once this order is obeyed, the processes that were found before it have been reported. */
  | { kind: 'look' }
  /** Stop polling for new processes, and wake only on the kernel's events. */
  | { kind: 'rest'; isOn: boolean }
  /** Lift every gate, and place no new ones. */
  | { kind: 'suspend'; isOn: boolean }
  | { kind: 'close' };

export interface FileSystem {
  /** Removes from a path what this system ignores when it compares paths, such as letter case. */
  foldPath(file: string): string;
  isOwn(stats: Stats): boolean;
  /** The owners of the file, and of a symbolic link at that path, except for this user and the administrators. */
  otherOwnersOf(file: string): string[];
  /** Makes sure that no other user can change what is in the folder, or throws with the reason. */
  makePrivate(folder: string): void;
  /** Writes a new file that no other user can read. Throws if anything is there already. */
  writePrivate(file: string, text: string): void;
  /** Reports changes directly inside the folder. The watch does not keep this process alive. */
  watchFolder(folder: string, listener: FolderListener): FolderWatch;
  /** Runs a rename or a removal, and retries for a short while on systems where a reader of the file blocks that. */
  despiteReaders(change: () => void): void;
}

/** Like the listener of `fs.watch`. If `name` is null, anything in the folder may have changed. */
export type FolderListener = (type: string, name: string | null) => void;

export interface FolderWatch {
  close(): void;
}

export interface Conventions {
  /** The system and its architecture, such as `linux x64`. */
  system: string;
  shell: 'sh' | 'pwsh';
  /** The path of a POSIX shell, on systems that always have one. */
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
