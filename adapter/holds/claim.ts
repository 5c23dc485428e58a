import { attempt } from '../../protocol/errors.js';
import { formatKey, parseKey, type Fields, type HandshakeName, type ProcessKey } from '../../protocol/handshake.js';
import { isAlive, ownKey } from '../platform/index.js';
import type { HandshakeFolder } from './agent/handshake-folder.js';

let claimsMade = 0;

/** The right to debug one process, which one proxy at a time can have. */
export class Claim {
  private readonly name: HandshakeName;
  /** The id tells this claim from a later one of the same proxy. */
  private readonly owner = { proxy: [formatKey(ownKey)], id: [String(++claimsMade)] };
  private readonly recallName: HandshakeName;
  private succession: HandshakeName | undefined;

  constructor(
    private readonly folder: HandshakeFolder,
    { pid, start }: ProcessKey,
  ) {
    this.name = { kind: 'claim', pid, start };
    this.recallName = { ...this.name, tag: 'recall' };
  }

  /** As anyone sees it. The claim of a dead proxy is no claim. */
  get state(): 'free' | 'attaching' | 'ready' {
    const fields = this.folder.read(this.name);
    const proxy = proxyIn(fields);
    if (!proxy || !isAlive(proxy)) return 'free';
    return fields?.ready ? 'ready' : 'attaching';
  }

  /** Whether the process is waiting in the hook or the wait loop, or at the gate of a proxy that has offered it. */
  get isOffered(): boolean {
    return this.folder.list().some(({ kind, pid }) => pid === this.name.pid && (kind === 'hook' || kind === 'agent'));
  }

  /** Says whether it is now ours. */
  take(): boolean {
    const fields = this.folder.read(this.name);
    if (!fields) return this.folder.create(this.name, this.owner);
    const proxy = proxyIn(fields);
    if (proxy && isAlive(proxy)) return false;
    // Several may find a dead proxy's claim at once. The one that creates this file replaces it.
    const succession = { ...this.name, tag: String(proxy?.pid ?? 0) };
    if (!this.folder.create(succession, this.owner)) return false;
    this.succession = succession;
    this.takeOver();
    return true;
  }

  /** For a child session, whose parent claimed the process for it. */
  takeOver(): void {
    this.folder.write(this.name, this.owner);
  }

  markReady(): void {
    attempt(() => this.folder.write(this.name, { ...this.owner, ready: ['1'] }));
  }

  /** Asks the child session that has taken it over to let the process go. */
  recall(): void {
    attempt(() => this.folder.write(this.recallName, this.owner));
  }

  untilRecalled(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const stop = this.onChange(() => this.folder.read(this.recallName) && resolve());
      signal.addEventListener('abort', stop, { once: true });
    });
  }

  /** Calls back whenever the state may have changed, until the function that it returns is called. */
  onChange(callback: () => void): () => void {
    return this.folder.onChange(callback);
  }

  /** A claim that a child session or another proxy has taken over is theirs to drop. */
  drop(): void {
    const fields = this.folder.read(this.name);
    const isOurs = fields?.proxy?.[0] === this.owner.proxy[0] && fields?.id?.[0] === this.owner.id[0];
    if (isOurs) for (const name of [this.name, this.recallName]) this.folder.remove(name);
    if (this.succession) this.folder.remove(this.succession);
  }
}

function proxyIn(fields: Fields | undefined): ProcessKey | undefined {
  return parseKey(fields?.proxy?.[0] ?? '');
}
