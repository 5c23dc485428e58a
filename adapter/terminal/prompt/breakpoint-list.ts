import type { DebugProtocol } from '@vscode/debugprotocol';
import { ProxyError } from '../../../protocol/errors.js';
import { breakpointRequests, type Breakpoint, type BreakOptions } from '../../client/break-options.js';
import type { Peer } from '../../client/client.js';
import { sourcePath } from '../../session/configuration-requests.js';

/** A line, the name of a method, or the type of an exception. */
export type Entry = Breakpoint | string | { exception: string };

/** The numbered breakpoints from the flags and the prompt. They apply to all current and future targets. */
export class BreakpointList {
  readonly entries = new Map<number, Entry>();
  private made = 0;

  /** `breaks` is edited in place, because the client configures each later session from that object. */
  constructor(
    private readonly breaks: BreakOptions,
    private readonly cwd: string,
    private readonly peers: () => Iterable<Peer>,
  ) {
    const exceptions = breaks.exceptions?.map((exception) => ({ exception })) ?? [];
    for (const entry of [...(breaks.breakpoints ?? []), ...(breaks.functionBreakpoints ?? []), ...exceptions]) {
      this.entries.set(++this.made, entry);
    }
  }

  /** Returns the new breakpoint's number, and the breakpoint as the debugger of `current` reports it. */
  async add(entry: Entry, current: Peer): Promise<[number, DebugProtocol.Breakpoint | undefined]> {
    const number = ++this.made;
    this.entries.set(number, entry);
    return [number, (await this.sendGroupOf(entry, current)).at(-1)];
  }

  async delete(number: number, current: Peer): Promise<void> {
    const entry = this.entries.get(number);
    if (!entry) throw new ProxyError('usage', `There is no breakpoint ${number}. "break" lists them.`);
    this.entries.delete(number);
    await this.sendGroupOf(entry, current);
  }

  /**
   * Sends the entry's whole group, since a DAP request replaces all the lines of a file, all methods or all exceptions.
   */
  private async sendGroupOf(entry: Entry, current: Peer): Promise<DebugProtocol.Breakpoint[]> {
    const entries = [...this.entries.values()];
    this.breaks.breakpoints = entries.filter((each) => typeof each !== 'string' && 'file' in each);
    this.breaks.exceptions = entries.flatMap((each) => (isException(each) ? each.exception : []));
    this.breaks.functionBreakpoints = entries.filter((each) => typeof each === 'string');

    const path = typeof entry === 'string' || isException(entry) ? undefined : sourcePath(entry.file, this.cwd);
    const command = path ? 'setBreakpoints' : isException(entry) ? 'setExceptionBreakpoints' : 'setFunctionBreakpoints';
    const requests = breakpointRequests(this.breaks, this.cwd) as [string, { source?: { path: string } }][];
    const group = requests.find(([name, { source }]) => name === command && source?.path === path);
    const args = group?.[1] ?? { source: { path }, breakpoints: [] };
    for (const peer of this.peers()) if (peer !== current) peer.connection.send({ command, arguments: args }, () => {});
    return (await current.connection.request<DebugProtocol.SetBreakpointsResponse>(command, args))?.breakpoints ?? [];
  }
}

export function isException(entry: Entry): entry is { exception: string } {
  return typeof entry !== 'string' && 'exception' in entry;
}
