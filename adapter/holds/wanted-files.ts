import path from 'node:path';
import type { Notify } from '../../protocol/reports.js';
import type { Settings } from '../../protocol/settings.js';
import { comparablePath, realPath } from '../platform/real-path.js';
import { hasHooksOff } from '../targets/hook-support.js';
import { programName, withoutExtension } from '../targets/identify.js';
import { Locator } from '../targets/locator.js';
import { fitsAnyName, wantsLibraries, type Criteria } from '../targets/matcher.js';
import { hooklessHost } from '../targets/refusals.js';
import type { Target } from '../targets/target.js';
import { isCovered, type HoldsInPlace } from './assurance.js';
import { LibraryLeases } from './gate/library-leases.js';
import type { Loaders } from './gate/loaders.js';
import type { GateControl } from './gate/watcher.js';
import { HookLinks } from './links/hook-links.js';
import { canLeaseLinks, leasedLinks, type Inspector } from './links/leased-target.js';
import { StartupLinks } from './links/startup-links.js';

/** Leads whoever opens a wanted file to a hold: by a link beside each program, and a lease on each library. */
export class WantedFiles {
  private readonly locator: Locator;
  /** The programs of our command that run no startup hook, so that its variables do not hold them. */
  private readonly hookless = new Set<string>();
  /** These are undefined until the start. A system with no gate never has the last two. */
  private links: StartupLinks | undefined;
  private leases: LibraryLeases | undefined;
  private gates: GateControl | undefined;
  private state: 'active' | 'suspended' | 'closed' = 'active';

  constructor(
    private readonly settings: Settings,
    private readonly criteria: Criteria,
    private readonly notice: Notify,
    private readonly onChange: () => void,
  ) {
    this.locator = new Locator(settings.cwd, () => this.update());
    const named = (settings.command ?? []).map((word) => path.resolve(settings.cwd, word));
    for (const file of named.filter(hasHooksOff)) this.hookless.add(withoutExtension(realPath(file)));
  }

  get holds(): HoldsInPlace {
    const { criteria } = this;
    const hookless = [...this.hookless].filter((each) => wantsLibraries(criteria) || fitsAnyName(each, criteria.names));
    if (this.gates?.isWorking() === false) return { hookless };
    return { hookless, links: this.links?.all, leases: this.leases?.all, isBlind: this.locator.isBlind };
  }

  /** Resolves once every link and lease that can be placed now is there. */
  async start(gates: GateControl | undefined, loaders: Loaders, inspector: Inspector | undefined): Promise<void> {
    const kind =
      inspector && canLeaseLinks()
        ? leasedLinks(inspector)
        : new HookLinks(this.criteria, this.settings.cwd, this.notice);
    const onChange = (): void => this.tellOfChange();
    this.gates = gates;
    this.leases = gates && new LibraryLeases((pid, file) => loaders.onOpened(pid, file), onChange);
    this.links = new StartupLinks(kind, (assembly) => this.locator.isChanging(assembly), onChange);
    await kind.ready;
    this.lookFor();
  }

  /** It is called again when the criteria have grown. */
  lookFor(): void {
    if (this.links) this.locator.lookFor(this.criteria);
    this.update();
  }

  /** Only a lease can hold a host that runs no hook. One that is not waiting at the gate may be too quick for it. */
  leaseFor(host: Target, isWaiting: boolean): void {
    const program = withoutExtension(realPath(host.program));
    if (this.hookless.has(program)) return;
    this.hookless.add(program);
    if (!isWaiting) this.notice('hooks-off', hooklessHost(host));
    this.update();
    this.tellOfChange();
  }

  /** Whether a link beside it leads this process to the hook. */
  leadsToHook({ program }: Target): boolean {
    const links = this.links?.kind.leadsTo === 'hook' ? this.links.all : [];
    return links.some(({ isHolding, assembly }) => isHolding && comparablePath(assembly) === comparablePath(program));
  }

  /** Learns a match's folder, so that the next run from there is no race, and gives the match with its assembly's file. */
  locate(target: Target): Target {
    const { program, assembly } = target;
    const isRun = !assembly || assembly.file === program;
    if (this.links && isRun && !this.locator.programs.includes(program)) this.locator.expect(program);
    if (!assembly || assembly.file) return target;
    // It was loaded from bytes, so its symbols are read from a copy that we know of.
    const file = this.locator.libraries.find((each) => programName(each) === assembly.name);
    return { ...target, assembly: { ...assembly, file } };
  }

  /** While suspended, nobody is held. */
  async setSuspended(isOn: boolean): Promise<void> {
    if (this.state !== 'closed') this.state = isOn ? 'suspended' : 'active';
    this.update();
    await this.gates?.suspend(isOn);
  }

  close(): void {
    this.state = 'closed';
    this.locator.close();
    this.update();
    this.links?.kind.close?.();
  }

  private update(): void {
    const isActive = this.state === 'active';
    // The hook holds a command's processes, and unlike a lease it stops no mere reader.
    const needsLeases = isActive && (!this.settings.command || this.holds.hookless.length > 0);
    this.leases?.keepOn(needsLeases ? this.locator.libraries : []);
    if (isActive) this.links?.keepBeside(this.locator.programs);
    else this.links?.removeAll();
  }

  private tellOfChange(): void {
    this.gates?.rest(isCovered(this.settings, this.criteria, this.holds));
    if (this.state === 'active') this.onChange();
  }
}
