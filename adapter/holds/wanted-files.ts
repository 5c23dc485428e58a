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

/**
 * Holds the processes that open a wanted file, with a start-up link beside each program and a lease on each library.
 */
export class WantedFiles {
  private readonly locator: Locator;
  /** The programs of our command that run no startup hook, so the hook's variables cannot hold them. */
  private readonly hookless = new Set<string>();
  /** These are undefined until `start`. On a system with no gate, `leases` and `gates` stay undefined. */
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
    return {
      hookless,
      links: this.links?.all,
      leases: this.leases?.all,
      hasUnwatchedFolder: this.locator.hasUnwatchedFolder,
    };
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

  /** Starts looking for the wanted files. Call this again when assemblies are added to the criteria. */
  lookFor(): void {
    if (this.links) this.locator.lookFor(this.criteria);
    this.update();
  }

  /**
   * Leases the libraries, since nothing else can hold a host that runs no hook. If the host is not waiting at the gate,
   * it may load them before the leases are in place, so the user is warned.
   */
  leaseFor(host: Target, isWaiting: boolean): void {
    const program = withoutExtension(realPath(host.program));
    if (this.hookless.has(program)) return;
    this.hookless.add(program);
    if (!isWaiting) this.notice('hooks-off', hooklessHost(host));
    this.update();
    this.tellOfChange();
  }

  /** Whether a start-up link beside the program will switch the hook on in this process. */
  leadsToHook({ program }: Target): boolean {
    const links = this.links?.kind.leadsTo === 'hook' ? this.links.all : [];
    return links.some(({ isHolding, assembly }) => isHolding && comparablePath(assembly) === comparablePath(program));
  }

  /** Remembers a match's folder, so that its next run gets a link. Returns the match with its assembly's file added. */
  locate(target: Target): Target {
    const { program, assembly } = target;
    const isRun = !assembly || assembly.file === program;
    if (this.links && isRun && !this.locator.programs.includes(program)) this.locator.expect(program);
    if (!assembly || assembly.file) return target;
    // The assembly was loaded from bytes, so its symbols are read from a copy that we have found on disk.
    const file = this.locator.libraries.find((each) => programName(each) === assembly.name);
    return { ...target, assembly: { ...assembly, file } };
  }

  /** While this is on, all links, leases and gates are removed. */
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
    // A command's processes are held by the hook where possible. A lease would also block those that only read.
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
