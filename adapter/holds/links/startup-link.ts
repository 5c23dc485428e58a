import { lstatSync, statSync, type Stats } from 'node:fs';
import { attempt } from '../../../protocol/errors.js';
import { configOf, devConfigOf } from '../../targets/runtime-config.js';
import { leadsTo, occupantOf, recordLink, removeLink } from './link-files.js';
import type { LinkKind, LinkObstacle, LinkTarget } from './link-target.js';
import { readOriginal, replaceOriginal, restoreOriginal, reviseOriginal } from './original.js';
import { isUnchanged, progressOfRewrite } from './rewrites.js';
import { targetOf } from './target-text.js';

/** `own` is our link. `shared` is another proxy's, which offers us what it catches. In other states nothing is held. */
export type LinkState = 'own' | 'shared' | LinkObstacle;

/** The link beside one program. */
export class StartupLink {
  state: LinkState = 'changing';
  private readonly link: string;
  private placed: { file: string; target?: LinkTarget; stats?: Stats } | undefined;

  constructor(
    readonly assembly: string,
    private readonly kind: LinkKind,
    private readonly onChange: () => void,
  ) {
    this.link = devConfigOf(assembly);
  }

  get isHolding(): boolean {
    return this.state === 'own' || this.state === 'shared';
  }

  /** Whether this link has files, beside the program or in the links folder, that still have to be removed. */
  get hasFiles(): boolean {
    return this.placed !== undefined;
  }

  /** Checks that the link still holds, and otherwise tries to place it again. */
  refresh(isFolderBusy: boolean): void {
    const found = this.examine();
    // A busy folder is left alone, unless a build has just rewritten the link, as its program may be about to start.
    const mustWait = found === 'being-written' || (isFolderBusy && found !== 'rewritten');
    // Check for an obstacle each time, since a build may add or remove one.
    const obstacle = mustWait ? undefined : this.kind.obstacleBeside?.(this.assembly);
    if (found === 'holding' && !obstacle) this.state = 'own';
    else if (mustWait && this.state === 'shared' && targetOf(this.link)) return;
    // Whatever broke the link may still be at work without our knowing yet, so leave the link for the next check.
    else if (mustWait || (this.state === 'own' && !obstacle)) this.state = 'changing';
    else {
      this.remove();
      this.state = obstacle ?? (this.isConfigWritten ? this.place() : 'changing');
    }
  }

  remove(): void {
    if (!this.placed) return;
    this.placed.target?.close();
    attempt(() => this.takeOverRewrite());
    removeLink(this.placed.file);
    this.placed = undefined;
    this.state = 'changing';
  }

  /** A build writes the dev file straight after runtimeconfig.json, so a link that came earlier would be in its way. */
  private get isConfigWritten(): boolean {
    return Boolean(attempt(() => statSync(configOf(this.assembly)).size));
  }

  /** Whether a build has written into a link that is a plain copy, as opposed to putting a new file in its place. */
  private get isWrittenOver(): boolean {
    const [before, now] = [this.placed?.stats, attempt(() => lstatSync(this.link))];
    return Boolean(now && now.ino === before?.ino && now.mode === before.mode && !targetOf(this.link));
  }

  private examine(): LinkTarget['state'] {
    const { file, target, stats } = this.placed ?? {};
    if (!file || !target || !stats) return 'lost';
    if (isUnchanged(this.link, stats) || leadsTo(this.link, file)) return target.state;
    return this.isWrittenOver ? progressOfRewrite(this.link) : 'lost';
  }

  private place(): LinkState {
    const { link, assembly, kind, onChange } = this;
    const occupant = occupantOf(link);
    if (occupant === 'proxy') return 'shared';
    const original = occupant === 'user' ? readOriginal(link) : undefined;
    if (occupant !== 'nobody' && !original) return 'occupied';
    try {
      const file = recordLink(link);
      this.placed = { file };
      this.placed.target = kind.createTarget({ file, assembly, original, onChange });
      if (original) replaceOriginal(link, file, original, (draft) => kind.makeLink(draft, file));
      else kind.makeLink(link, file);
      this.placed.stats = lstatSync(link);
      return 'own';
    } catch {
      this.remove();
      return occupantOf(link) === 'proxy' ? 'shared' : 'unwritable';
    }
  }

  /**
   * If a build has written over a link that is a plain copy, its text is the new original. But the file would keep the
   * link's private permissions, so it is written again with those of the original.
   */
  private takeOverRewrite(): void {
    const written = this.isWrittenOver && readOriginal(this.link);
    if (!written) return;
    reviseOriginal(this.link, this.placed!.file, written);
    restoreOriginal(this.link, this.placed!.file);
  }
}
