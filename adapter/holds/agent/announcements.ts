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
  /** Whether the hook, called by us, has found the target's wanted assembly loaded already. */
  wasLoadedEarlier: boolean;
  /** Lets it go on. */
  lift(): void;
}

/** As long as the hook gives a proxy to answer. */
const answerMilliseconds = 3000;

/** News of an offer comes soon after we have read it, so only the latest need be remembered. */
const mostRemembered = 1000;

let watchesMade = 0;

/** One session's side of the handshake: it invites hooks, and reads what hooks and wait loops write. */
export class Announcements {
  private readonly watch: HandshakeName = { kind: 'watch', ...ownKey, tag: String(++watchesMade) };

  private invitation: Record<string, string[]> | undefined;
  private readonly known = new Set<string>();

  constructor(private readonly folder: HandshakeFolder) {}

  inviteHooks(criteria: Criteria): void {
    // Only its symbols tell whether an assembly was built from a wanted source file.
    const assembly = criteria.sources?.length ? ['*'] : (criteria.assemblies ?? []);
    this.invitation = { name: namesIn(criteria), assembly };
    this.folder.write(this.watch, this.invitation);
  }

  /** The home may be removed during a wait. */
  renewInvitation(): void {
    if (!this.invitation || this.folder.read(this.watch)) return;
    privateFolder('handshake');
    this.folder.write(this.watch, this.invitation);
  }

  /** Every hook that is still waiting for this session then goes on. */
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

  /** Of files that have come and gone, the processes whose offer we never saw. Call it just after `list`. */
  unanswered(touched: HandshakeName[]): number[] {
    return touched.filter((name) => this.isOfferToUs(name) && this.remember(formatName(name))).map(({ pid }) => pid);
  }

  /** Whether other proxies are waiting too. */
  get hasCompany(): boolean {
    return this.otherWatches().length > 0;
  }

  private isOfferToUs({ kind, tag }: HandshakeName): boolean {
    return kind === 'hook' && tag === addressOf(this.watch);
  }

  /** Says whether it is new to us. */
  private remember(id: string): boolean {
    const isNew = !this.known.has(id);
    this.known.add(id);
    if (this.known.size > mostRemembered) this.known.delete(this.known.values().next().value!);
    return isNew;
  }

  private otherWatches(): HandshakeFile[] {
    return this.folder.list().filter((file) => file.kind === 'watch' && addressOf(file) !== addressOf(this.watch));
  }

  /** A process has only one gate, and a file one lease, so the holder does for the other proxies what the hook would. */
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

/** The system's word about a process counts for more than the file's, wherever it can be had in time. */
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
