import path from 'node:path';
import { resolvedFolder, watchWithNode } from '../portable.js';
import type { FolderListener, FolderWatch } from '../types.js';

interface Subscriber {
  listener: FolderListener;
}

const beforeOutput = /^.*?(?=\\(?:bin|artifacts|publish|out)(?:\\|$))/i;
/**
 * After an overflow each subscriber reads its folder again, and a starting program must not wait for a thousand reads.
 */
const mostToldAtOnce = 20;

const trees = new Map<string, TreeWatch>();

/**
 * A watch keeps its folder open. Windows then refuses to rename the folders above it, and is slow to remove it. So a
 * folder that a clean may remove is watched from further up, by one recursive watch on a whole tree.
 */
export function watchFolder(given: string, listener: FolderListener): FolderWatch {
  const folder = resolvedFolder(given);
  const anchor = anchorOf(folder);
  if (anchor === undefined) return watchWithNode(folder, listener);

  const key = anchor.toLowerCase();
  const tree = trees.get(key) ?? new TreeWatch(anchor, () => trees.delete(key));
  trees.set(key, tree);
  return tree.subscribe(path.relative(anchor, folder), listener);
}

/** The folder to watch in place of this one: our working folder, which is open anyway, or the one above the output. */
function anchorOf(folder: string): string | undefined {
  const cwd = path.join(resolvedFolder(process.cwd()), path.sep);
  const isBelowCwd = cwd !== path.parse(cwd).root && folder.toLowerCase().startsWith(cwd.toLowerCase());
  return isBelowCwd ? cwd : beforeOutput.exec(folder)?.[0].concat(path.sep);
}

/** Passes each event in a tree to the subscribers of its folder. It closes when the last subscriber has left. */
class TreeWatch {
  private readonly watch: FolderWatch;
  /** The key is the folder's path within the tree, in lower case. */
  private readonly subscribers = new Map<string, Set<Subscriber>>();
  /** The subscribers that have not yet been told that events were lost. A build overflows the event buffer often. */
  private readonly behind = new Set<Subscriber>();
  private catchingUp: NodeJS.Immediate | undefined;

  constructor(
    root: string,
    private readonly onClosed: () => void,
  ) {
    this.watch = watchWithNode(root, (type, file) => (file === null ? this.onOverflow() : this.tell(type, file)), true);
  }

  subscribe(folder: string, listener: FolderListener): FolderWatch {
    const [key, subscriber] = [folder.toLowerCase(), { listener }];
    const ofFolder = this.subscribers.get(key) ?? new Set();
    this.subscribers.set(key, ofFolder.add(subscriber));
    return {
      close: () => {
        this.behind.delete(subscriber);
        if (!ofFolder.delete(subscriber) || ofFolder.size > 0) return;
        this.subscribers.delete(key);
        if (this.subscribers.size > 0) return;
        this.watch.close();
        this.onClosed();
      },
    };
  }

  private tell(type: string, file: string): void {
    const { dir, base } = path.parse(file);
    const ofFolder = this.subscribers.get(dir.toLowerCase()) ?? new Set();
    // An earlier listener may close a later one's watch.
    for (const subscriber of [...ofFolder]) if (ofFolder.has(subscriber)) subscriber.listener(type, base);
  }

  private onOverflow(): void {
    for (const ofFolder of this.subscribers.values()) for (const subscriber of ofFolder) this.behind.add(subscriber);
    this.catchingUp ??= setImmediate(() => this.catchUp());
  }

  private catchUp(): void {
    for (const subscriber of [...this.behind].slice(0, mostToldAtOnce)) {
      if (this.behind.delete(subscriber)) subscriber.listener('rename', null);
    }
    this.catchingUp = this.behind.size > 0 ? setImmediate(() => this.catchUp()) : undefined;
  }
}
