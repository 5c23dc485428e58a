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

  /** The state of the process's claim, whichever proxy has it. A dead proxy's claim counts as free. */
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

  /** Tries to claim the process, and returns whether that succeeded. */
  take(): boolean {
    const fields = this.folder.read(this.name);
    if (!fields) return this.folder.create(this.name, this.owner);
    const proxy = proxyIn(fields);
    if (proxy && isAlive(proxy)) return false;
    // Several proxies may find a dead proxy's claim at once. Only the one that creates this file may replace it.
    const succession = { ...this.name, tag: String(proxy?.pid ?? 0) };
    if (!this.folder.create(succession, this.owner)) return false;
    this.succession = succession;
    this.takeOver();
    return true;
  }

  /** Overwrites the claim. A child session calls this, because its parent has claimed the process on its behalf. */
  takeOver(): void {
    this.folder.write(this.name, this.owner);
  }

  markReady(): void {
    attempt(() => this.folder.write(this.name, { ...this.owner, ready: ['1'] }));
  }

  /** Asks the child session that has taken over the claim to let the process go. */
  recall(): void {
    attempt(() => this.folder.write(this.recallName, this.owner));
  }

  untilRecalled(signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const stop = this.onChange(() => this.folder.read(this.recallName) && resolve());
      signal.addEventListener('abort', stop, { once: true });
    });
  }

  /** Calls back whenever the state may have changed. Returns a function that stops the calls. */
  onChange(callback: () => void): () => void {
    return this.folder.onChange(callback);
  }

  /** Removes the claim, unless a child session or another proxy has taken it over. */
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
