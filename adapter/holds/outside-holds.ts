import type { Settings } from '../../protocol/settings.js';
import { comparablePath } from '../platform/real-path.js';
import { programName } from '../targets/identify.js';
import { Locator } from '../targets/locator.js';
import type { Criteria } from '../targets/matcher.js';
import type { Target } from '../targets/target.js';
import { isCovered, type HoldsInPlace } from './assurance.js';
import type { HooklessHosts } from './hookless-hosts.js';
import { LibraryLeases } from './libraries/library-leases.js';
import type { Loaders } from './libraries/loaders.js';
import type { LinkKind } from './links/link-target.js';
import type { StartupLink } from './links/startup-link.js';
import { StartupLinks } from './links/startup-links.js';
import type { GateControl } from './watcher.js';

/** The holds that are set up at the wanted files, before anything uses them. They follow those files through builds. */
export class OutsideHolds {
  private readonly locator: Locator;
  private readonly links: StartupLinks;
  private readonly leases: LibraryLeases | undefined;
  private isSuspended = false;

  constructor(
    private readonly settings: Settings,
    private readonly criteria: Criteria,
    private readonly kind: LinkKind,
    loaders: Loaders,
    private readonly hookless: HooklessHosts,
    onChange: () => void,
    /** Undefined on systems that have no gate, and so no leases. */
    private readonly gates?: GateControl,
  ) {
    this.locator = new Locator(settings.cwd, () => this.update());
    this.leases = gates && new LibraryLeases((pid, file) => loaders.onOpened(pid, file), onChange);
    this.links = new StartupLinks(
      kind,
      (assembly) => this.locator.isChanging(assembly),
      () => {
        gates?.rest(isCovered(settings, criteria, this.inPlace));
        onChange();
      },
    );
  }

  get inPlace(): Omit<HoldsInPlace, 'hookless'> {
    if (this.gates && !this.gates.isWorking()) return {};
    return { links: this.links.all, leases: this.leases?.all, isBlind: this.locator.isBlind };
  }

  /** Resolves once every hold that can be placed now is there. It is called again when the criteria have grown. */
  async arm(): Promise<void> {
    await this.kind.ready;
    this.locator.lookFor(this.criteria);
    this.update();
  }

  /** Whether a link beside it leads this process to the hook. */
  switchesHookOn({ program }: Target): boolean {
    const isBeside = ({ assembly }: StartupLink): boolean => comparablePath(assembly) === comparablePath(program);
    return this.kind.leadsTo === 'hook' && this.links.all.some((link) => link.isHolding && isBeside(link));
  }

  /** The next run from that folder will be no race. */
  sawRun({ program, assembly }: Target): void {
    const isRun = !assembly || assembly.file === program;
    if (isRun && !this.locator.programs.includes(program)) this.locator.expect(program);
  }

  /** An assembly that was loaded from bytes has no file, so its symbols are read from a copy that we know of. */
  withFile(target: Target): Target {
    const { assembly } = target;
    if (!assembly || assembly.file) return target;
    const file = this.locator.libraries.find((each) => programName(each) === assembly.name);
    return { ...target, assembly: { ...assembly, file } };
  }

  /** While suspended, nobody is held. */
  async setSuspended(isOn: boolean): Promise<void> {
    this.isSuspended = isOn;
    this.update();
    await this.gates?.suspend(isOn);
  }

  close(): void {
    this.locator.close();
    this.isSuspended = true;
    this.update();
    this.kind.close?.();
  }

  update(): void {
    // The hook holds a command's processes, and unlike a lease it stops no mere reader.
    const needsLeases = !this.isSuspended && (!this.settings.command || this.hookless.all.length > 0);
    this.leases?.keepOn(needsLeases ? this.locator.libraries : []);
    if (this.isSuspended) this.links.removeAll();
    else this.links.keepBeside(this.locator.programs);
  }
}
