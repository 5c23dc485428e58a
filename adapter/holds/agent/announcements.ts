import os from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { formatName, type HandshakeName } from '../../../protocol/handshake.js';
import type { Hold } from '../../../protocol/reports.js';
import { isAlive, ownKey, platform } from '../../platform/index.js';
import { privateFolder } from '../../platform/private-folder.js';
import { asTarget, identify } from '../../targets/identify.js';
import { fitsAnyName, namesIn, type Criteria } from '../../targets/matcher.js';
import type { Target } from '../../targets/target.js';
import { Claim } from '../claim.js';
import type { HandshakeFile, HandshakeFolder } from './handshake-folder.js';

/** A process that is waiting for us: in the startup hook, in the wait loop, or at another proxy's gate. */
export interface Announcement {
  id: string;
  hold: Exclude<Hold, 'none'>;
  target: Target;
  /** Whether the wanted assembly was already loaded when we made the process call the hook. */
  wasLoadedEarlier: boolean;
  /** Lets the process continue. */
  lift(): void;
}

/** How long another proxy has to answer our offer. The hook allows the same time. */
const answerMilliseconds = 3000;

/** The file event for an offer arrives soon after we have read the offer, so only the latest ids need be remembered. */
const mostRemembered = 1000;

let watchesMade = 0;

/**
 * One session's side of the handshake. It writes the `watch` file that invites hooks, and reads the files that hooks
 * and wait loops write.
 */
export class Announcements {
  private readonly watch: HandshakeName = { kind: 'watch', ...ownKey, tag: String(++watchesMade) };

  private invitation: Record<string, string[]> | undefined;
  private readonly known = new Set<string>();

  constructor(private readonly folder: HandshakeFolder) {}

  inviteHooks(criteria: Criteria): void {
    // Only an assembly's symbols show whether it was built from a wanted source file, so ask for every assembly.
    const assembly = criteria.sources?.length ? ['*'] : (criteria.assemblies ?? []);
    this.invitation = { name: namesIn(criteria), assembly };
    this.folder.write(this.watch, this.invitation);
  }

  /** Writes the `watch` file again if it has gone, since the user may remove its folder during a wait. */
  renewInvitation(): void {
    if (!this.invitation || this.folder.read(this.watch)) return;
    privateFolder('handshake');
    this.folder.write(this.watch, this.invitation);
  }

  /** Removes the `watch` file, which lets every hook that is still waiting for this session continue. */
  close(): void {
    this.invitation = undefined;
    this.folder.remove(this.watch);
  }

  list(): Announcement[] {
    return this.folder.list().flatMap((file) => {
      const { kind, fields } = file;
      if (kind !== 'agent' && !this.isOfferToUs(file)) return [];
      const id = formatName(file);
      this.remember(id);
      const hold = kind === 'agent' ? 'agent' : fields.hold?.[0] === 'gate' ? 'gate' : 'hook';
      const target = targetOf(file);
      if (!target) return [];
      const [name] = fields.assembly ?? [];
      if (name) target.assembly = { name, file: fields.location?.[0] || undefined };
      const wasLoadedEarlier = Boolean(fields.earlier);
      return { id, hold, target, wasLoadedEarlier, lift: () => this.folder.remove(file) };
    });
  }

  /** Returns the pids of the processes whose offer came and went before we read it. Call this right after `list`. */
  unanswered(touched: HandshakeName[]): number[] {
    return touched.filter((name) => this.isOfferToUs(name) && this.remember(formatName(name))).map(({ pid }) => pid);
  }

  /** Whether other proxies, or other sessions of this one, are waiting too. */
  get hasOtherWatches(): boolean {
    return this.otherWatches().length > 0;
  }

  private isOfferToUs({ kind, tag }: HandshakeName): boolean {
    return kind === 'hook' && tag === addressOf(this.watch);
  }

  /** Returns whether the id is new to us. */
  private remember(id: string): boolean {
    const isNew = !this.known.has(id);
    this.known.add(id);
    if (this.known.size > mostRemembered) this.known.delete(this.known.values().next().value!);
    return isNew;
  }

  private otherWatches(): HandshakeFile[] {
    return this.folder.list().filter((file) => file.kind === 'watch' && addressOf(file) !== addressOf(this.watch));
  }

  /**
   * Offers a process that we hold to each other waiting proxy in turn, as the hook would. The other proxies cannot hold
   * it themselves, because a process has only one gate and a file only one lease.
   */
  async offerToOthers(target: Target): Promise<void> {
    const claim = new Claim(this.folder, target);
    const { executable, program, assembly } = target;
    const loaded = assembly?.file ? { assembly: [assembly.name], location: [assembly.file] } : undefined;
    for (const watch of this.otherWatches()) {
      const isRun = [executable, program].some((file) => fitsAnyName(file, watch.fields.name ?? []));
      if (!isRun && !(assembly?.file && fitsAnyName(assembly.file, watch.fields.assembly ?? []))) continue;
      const offer: HandshakeName = { kind: 'hook', pid: target.pid, start: target.start, tag: addressOf(watch) };
      const answerBy = performance.now() + answerMilliseconds;
      const isOpen = (): unknown => this.folder.read(offer) && this.folder.read(watch) && isAlive(watch);
      this.folder.write(offer, { program: [program], hold: ['gate'], ...loaded });
      while (isOpen() && (performance.now() < answerBy || claim.state !== 'free')) await delay(2);
      this.folder.remove(offer);
      if (claim.state !== 'free') return;
    }
  }
}

function addressOf({ pid, tag }: HandshakeName): string {
  return `${pid}.${tag}`;
}

/** Describes the process from the process table if that can be read quickly, and otherwise from the handshake file. */
function targetOf({ pid, start, fields }: HandshakeFile): Target | undefined {
  const program = fields.program?.[0] || undefined;
  if (platform.processes.read) {
    const record = platform.processes.read(pid);
    return record && (identify(record) ?? asTarget(record, program));
  }
  const { username: owner } = os.userInfo();
  const executable = fields.executable?.[0] || program || 'dotnet';
  const record = { pid, start, executable, argv: fields.command ?? [], owner, mine: true };
  return { ...asTarget(record, program), temporaryFolder: fields.temp?.[0] };
}
