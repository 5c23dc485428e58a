import { existsSync, lstatSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import type { Notify } from '../../../protocol/reports.js';
import { platform } from '../../platform/index.js';
import { Assembly } from '../../symbols/assembly.js';
import { canSwitchHooksOn, hasHooksOff } from '../../targets/hook-support.js';
import type { Criteria } from '../../targets/matcher.js';
import { hooksOff } from '../../targets/refusals.js';
import { devConfigOf } from '../../targets/runtime-config.js';
import { installHook } from '../agent/hook.js';
import { canMakeSymbolicLinks, linksFolder, makeSymbolicLink, mendCopies } from './link-files.js';
import type { LinkKind, LinkObstacle, LinkTarget, TargetPlan } from './link-target.js';
import { dateJustBefore } from './original.js';
import { isUnchanged, progressOfRewrite } from './rewrites.js';
import { Sweeper } from './sweeper.js';
import { hooksOf, hookText } from './target-text.js';

const publishFolder = /publish|^(out|dist)$/i;

/**
 * Start-up links that switch the startup hook on, for systems with no gate. Where symbolic links cannot be made, as on
 * most Windows machines, the link is a plain copy of the file that it would lead to.
 *
 * A program refuses to start if its hook is missing. So such a link must not be shipped, must not be read by a user who
 * cannot read our hook, and must not outlive the wait.
 */
export class HookLinks implements LinkKind {
  readonly leadsTo = 'hook';
  private readonly sweeper = canMakeSymbolicLinks() ? undefined : new Sweeper();
  readonly ready = this.sweeper?.ready;
  private readonly entryMethods = new Map<string, number | undefined>();
  private readonly toldOf = new Set<string>();
  /** The links that replaced a program's own runtimeconfig.dev.json. Builds may have copied these elsewhere. */
  private readonly copiable = new Set<string>();

  constructor(
    private readonly criteria: Criteria,
    private readonly cwd: string,
    private readonly notice: Notify,
  ) {}

  obstacleBeside(assembly: string): LinkObstacle | undefined {
    if (hasHooksOff(assembly) && !canSwitchHooksOn(assembly)) {
      if (!this.toldOf.has(assembly)) this.notice('hooks-off', hooksOff(path.basename(assembly)));
      this.toldOf.add(assembly);
      return 'hooks-off';
    }
    if (hooksOf(assembly) && !canSwitchHooksOn(assembly)) return 'other-hook';
    if (this.criteria.file === undefined && this.looksPublished(assembly)) return 'published';
    return this.isLibrary(assembly) ? 'library' : undefined;
  }

  createTarget({ file, assembly, original, onChange }: TargetPlan): LinkTarget {
    const hook = installHook();
    writeFileSync(file, hookText(hook, file, assembly, original?.bytes), { mode: original?.stats.mode });
    if (original) {
      dateJustBefore(file, original);
      this.copiable.add(devConfigOf(assembly));
    }
    const stats = lstatSync(file);
    // A build that writes through a symbolic link causes no event in the program's folder, so we watch our own.
    const onEvent = (_: string, name: string | null): unknown => name === path.basename(file) && onChange();
    const watch = this.sweeper ? undefined : attempt(() => platform.files.watchFolder(linksFolder(), onEvent));
    return {
      get state() {
        if (!existsSync(file)) return 'lost';
        if (!isUnchanged(file, stats)) return progressOfRewrite(file);
        return existsSync(hook) ? 'holding' : 'lost';
      },
      close: () => watch?.close(),
    };
  }

  makeLink(link: string, target: string): void {
    if (!this.sweeper) return makeSymbolicLink(link, target);
    this.sweeper.addLink(target);
    platform.files.writePrivate(link, readFileSync(target, 'utf8'));
  }

  close(): void {
    for (const link of this.copiable) mendCopies(link);
    this.sweeper?.dismiss();
  }

  /** An assembly with no entry point is loaded by a native host, which runs no startup hook. */
  private isLibrary(assembly: string): boolean {
    const entry = this.entryMethods.get(assembly) ?? attempt(() => new Assembly(readFileSync(assembly)).entryMethod);
    this.entryMethods.set(assembly, entry);
    return entry === 0;
  }

  private looksPublished(assembly: string): boolean {
    const folders = path.relative(this.cwd, path.dirname(assembly)).split(path.sep);
    return folders.some((name) => publishFolder.test(name));
  }
}
