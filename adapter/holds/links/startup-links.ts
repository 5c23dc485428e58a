import { sweepLinks } from './link-files.js';
import type { LinkKind } from './link-target.js';
import { StartupLink } from './startup-link.js';

/**
 * Nothing tells us that the proxy which had a place was killed, that a folder has become writable, or that our home has
 * gone. Nor that a build has finished writing through a link, and there the wait must be short.
 */
const lookMilliseconds = { usual: 1000, renewing: 50 };
/** Each has a file of its own, and a wildcard can match any number of programs. */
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
      // A link stays when its program goes. Whoever is emptying the folder would fail if it vanished under their hands,
      // and after a clean it is ready for the next build.
      if (isWanted()) link.refresh(this.isFolderBusy(link.assembly));
      if (!isWanted()) this.byAssembly.delete(link.assembly);
    }
    const pace = this.all.some(({ isHolding, hasFiles }) => hasFiles && !isHolding) ? 'renewing' : 'usual';
    if (this.byAssembly.size > 0) this.nextLook = setTimeout(() => this.refresh(), lookMilliseconds[pace]).unref();
    this.onChange();
  }
}
