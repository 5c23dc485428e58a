import { sweepLinks } from './link-files.js';
import type { LinkKind } from './link-target.js';
import { StartupLink } from './startup-link.js';

/**
 * How often the links are checked. No event tells us that the proxy which owned a link was killed, that a folder has
 * become writable, or that the links folder has gone. Nor does one tell us that a build has finished writing through a
 * link, and then the link must be renewed quickly.
 */
const lookMilliseconds = { usual: 1000, renewing: 50 };
/** Each link needs files of its own, and a wildcard can match any number of programs. */
const mostLinks = 100;

/** Keeps a start-up link beside each of the programs that it is given. */
export class StartupLinks {
  private readonly byAssembly = new Map<string, StartupLink>();
  private programs = new Set<string>();
  private nextLook: NodeJS.Timeout | undefined;

  constructor(
    readonly kind: LinkKind,
    private readonly isFolderBusy: (assembly: string) => boolean,
    private readonly onChange: () => void,
  ) {
    sweepLinks();
  }

  get all(): StartupLink[] {
    return [...this.byAssembly.values()];
  }

  keepBeside(assemblies: string[]): void {
    this.programs = new Set(assemblies);
    for (const assembly of assemblies) {
      if (this.byAssembly.has(assembly) || this.byAssembly.size >= mostLinks) continue;
      this.byAssembly.set(assembly, new StartupLink(assembly, this.kind, () => this.refresh()));
    }
    this.refresh();
  }

  removeAll(): void {
    for (const link of this.all) link.remove();
    this.keepBeside([]);
  }

  private refresh(): void {
    clearTimeout(this.nextLook);
    for (const link of this.all) {
      const isWanted = (): boolean => this.programs.has(link.assembly) || link.hasFiles;
      // A link stays when its program is removed. A tool that is emptying the folder would fail if the link vanished
      // under it, and after a clean the link is ready for the next build.
      if (isWanted()) link.refresh(this.isFolderBusy(link.assembly));
      if (!isWanted()) this.byAssembly.delete(link.assembly);
    }
    const pace = this.all.some(({ isHolding, hasFiles }) => hasFiles && !isHolding) ? 'renewing' : 'usual';
    if (this.byAssembly.size > 0) this.nextLook = setTimeout(() => this.refresh(), lookMilliseconds[pace]).unref();
    this.onChange();
  }
}
