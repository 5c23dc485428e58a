import path from 'node:path';
import { BreakpointEvent } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Answer, Connection } from '../../../protocol/connection.js';
import type { Debugger } from '../../debuggers/debugger.js';
import type { SourceLine } from '../../symbols/pdb.js';
import type { SymbolIndex } from '../../symbols/symbol-index.js';
import type { UserBreakpoint } from '../context/configuration.js';
import type { Context } from '../context/context.js';
import { functions, planBreakpoints, type Plan, type Purpose, type Slot } from './plan.js';
import type { SourcePaths } from './source-paths.js';
import { asRequested, viewOf } from './view.js';

type Group = string | typeof functions;

/** Keeps one debugger's breakpoints in step with `planBreakpoints`, and tells the client which of them are bound. */
export class Breakpoints {
  /** Called whenever the breakpoints have been planned again. */
  onPlanned?: () => void;
  /** The files that got their breakpoints only once their assembly had loaded. */
  readonly lateFiles = new Set<string>();
  private readonly hidden = new Map<Purpose, SourceLine[]>();
  private plan: Plan = new Map();
  /** The last request that was sent for each group, and a promise that resolves when the debugger has answered it. */
  private readonly sent = new Map<Group, { json: string; answered: Promise<void> }>();
  /** What the client was last told of each breakpoint. */
  private readonly shown = new Map<number, string>();
  /** `breakpoint` events that arrived before the response that tells us the breakpoint's id. */
  private readonly early = new Map<number, DebugProtocol.Breakpoint>();
  private sentExceptions: unknown;
  private state: 'starting' | 'no-target' | 'live' = 'starting';

  constructor(
    private readonly context: Context,
    private readonly connection: Pick<Connection, 'send'> & { spec: Debugger },
    private readonly symbols: SymbolIndex,
    private readonly paths: SourcePaths,
  ) {}

  get slots(): Slot[] {
    return [...this.plan.values()].flat();
  }

  /** The files that have breakpoints, under the paths that the debugger knows them by. */
  get files(): string[] {
    return [...this.plan.keys()].filter((group) => group !== functions);
  }

  /** The debugger's state for each user breakpoint. A breakpoint set under several paths is bound if any of them is. */
  get bindings(): { user: UserBreakpoint; bound?: DebugProtocol.Breakpoint }[] {
    const byId = new Map<number, Breakpoints['bindings'][number]>();
    for (const { users, bound } of this.slots)
      for (const user of users) if (!byId.get(user.id)?.bound?.verified) byId.set(user.id, { user, bound });
    return [...byId.values()];
  }

  slotsIn(file: string): Slot[] {
    return this.plan.get(file) ?? [];
  }

  /** Runs the first `sync`, once the debugger accepts breakpoints. Earlier calls to `sync` do nothing. */
  begin(): Promise<void> {
    if (this.state === 'starting') this.state = 'no-target';
    return this.sync();
  }

  /** The last `sync` before the debugger attaches. From then on, any breakpoint may be bound. */
  beginAttach(): Promise<void> {
    const synced = this.begin();
    this.state = 'live';
    return synced;
  }

  /**
   * Runs `sync` after new symbols have been read, and notes the files that get their breakpoints only at this point.
   */
  syncAfterLoad(): Promise<void> {
    const earlier = this.files;
    const synced = this.sync();
    for (const file of this.files) if (!earlier.includes(file)) this.lateFiles.add(file);
    return synced;
  }

  /** Replaces the hidden breakpoints that have this purpose. The change takes effect with the next `sync`. */
  hide(purpose: Purpose, lines: SourceLine[]): void {
    this.hidden.set(purpose, lines);
  }

  /** Sends whatever differs from what the debugger has, and resolves once it has answered. */
  async sync(): Promise<void> {
    if (this.state === 'starting') return;
    const { configuration } = this.context;
    const methodFiles = [...configuration.breakInFiles].map((file) => this.paths.toBuilt(file));
    this.hide(
      'method',
      methodFiles.flatMap((file) => this.symbols.methodStarts(file).map((line) => ({ file, line }))),
    );

    const earlier = this.plan;
    const live = this.state === 'live' ? earlier : undefined;
    this.plan = planBreakpoints(configuration, this.hidden, this.paths, this.connection.spec.ignoresColumns, live);
    for (const group of new Set([...earlier.keys(), ...this.plan.keys()]))
      this.syncGroup(group, earlier.get(group) ?? []);
    this.onPlanned?.();
    await Promise.all([...[...this.sent.values()].map(({ answered }) => answered), this.syncExceptions()]);
  }

  /** Returns the breakpoints for the response to the request that set them. Call `showChanges` after responding. */
  respondWith(breakpoints: UserBreakpoint[]): DebugProtocol.Breakpoint[] {
    const { bindings } = this;
    return breakpoints.map((breakpoint) => {
      const binding = bindings.find(({ user }) => user.id === breakpoint.id);
      const view = asRequested(breakpoint, viewOf(breakpoint, binding?.bound));
      // Only an event makes nvim-dap redraw a breakpoint that it has drawn as rejected.
      if (!view.verified || this.shown.has(breakpoint.id)) this.shown.set(breakpoint.id, JSON.stringify(view));
      return view;
    });
  }

  showChanges(): void {
    for (const { user, bound } of this.bindings) if (bound) this.show(user, viewOf(user, bound));
  }

  /** Tells the client that none of its breakpoints is bound any more. */
  showUnbound(): void {
    for (const { user } of this.bindings) this.show(user, viewOf(user));
  }

  /**
   * Handles a `breakpoint` event. The client only ever gets `changed` events, because the debugger's `new` and
   * `removed` would edit the user's own list of breakpoints.
   */
  update(bound: DebugProtocol.Breakpoint): void {
    if (bound.id === undefined) return;
    const slot = this.slots.find((candidate) => candidate.bound?.id === bound.id);
    if (slot) slot.bound = bound;
    else this.early.set(bound.id, bound);
    this.showChanges();
  }

  /**
   * Returns the slots that may have caused a stop in this frame. Positions are compared as well as ids, because
   * netcoredbg reports no ids, and no debugger reports all the breakpoints that share a line.
   */
  slotsAt({ source, line, column, name }: DebugProtocol.StackFrame, hitIds: number[] = []): Slot[] {
    return [...this.plan].flatMap(([group, slots]) =>
      slots.filter(({ request, bound }) => {
        if (bound?.id !== undefined && hitIds.includes(bound.id)) return true;
        if ('name' in request)
          return hitIds.length === 0 && this.startsFunction(request.name, name, source?.path, line);
        if (!bound?.verified || source?.path !== (bound.source?.path ?? group)) return false;
        return line === (bound.line ?? request.line) && (!bound.column || !column || column === bound.column);
      }),
    );
  }

  /** Translates the debugger's breakpoint ids to the ids that the client knows. */
  userIdsOf(hitIds: number[]): number[] {
    const hit = this.slots.filter(({ bound }) => hitIds.includes(bound?.id ?? NaN));
    return [...new Set(hit.flatMap(({ users }) => users.map(({ id }) => id)))];
  }

  private startsFunction(wanted: string, frameName: string, file: string | undefined, line: number): boolean {
    const bare = (name: string): string => `.${name.replace(/^.*!|\(.*$/g, '').replace(/<[^<>]*>$/, '')}`;
    return bare(frameName).endsWith(bare(wanted)) && (!file || this.symbols.methodStarts(file).includes(line));
  }

  private syncGroup(group: Group, earlier: Slot[]): void {
    const slots = this.plan.get(group) ?? [];
    const placeOf = ({ request }: Slot): unknown =>
      'name' in request ? request.name : `${request.line}:${request.column}`;
    for (const slot of slots) slot.bound = earlier.find((old) => placeOf(old) === placeOf(slot))?.bound;

    const breakpoints = slots.map(({ request }) => request);
    const json = JSON.stringify(breakpoints);
    if (json === (this.sent.get(group)?.json ?? '[]')) return;
    const request =
      group === functions
        ? { command: 'setFunctionBreakpoints', arguments: { breakpoints } }
        : {
            command: 'setBreakpoints',
            arguments: { source: { name: path.win32.basename(group), path: group }, breakpoints },
          };
    const record = { json, answered: Promise.resolve() };
    this.sent.set(group, record);
    record.answered = new Promise((resolve) => {
      this.connection.send(request, (answer) => {
        if (this.sent.get(group) === record) this.takeAnswer(this.plan.get(group) ?? [], answer);
        resolve();
      });
    });
  }

  private takeAnswer(slots: Slot[], { success, message, body }: Answer): void {
    for (const [index, slot] of slots.entries()) {
      const bound: DebugProtocol.Breakpoint = (success && body?.breakpoints?.[index]) || { verified: false, message };
      const known = this.early.get(bound.id ?? NaN) ?? (slot.bound?.id === bound.id ? slot.bound : undefined);
      this.early.delete(bound.id ?? NaN);
      slot.bound = known?.verified && !bound.verified ? known : bound;
    }
  }

  private async syncExceptions(): Promise<void> {
    const { exceptions } = this.context.configuration;
    if (exceptions === this.sentExceptions) return;
    this.sentExceptions = exceptions;
    await new Promise((resolve) =>
      this.connection.send({ command: 'setExceptionBreakpoints', arguments: exceptions?.forDebugger }, resolve),
    );
  }

  private show({ id }: UserBreakpoint, view: DebugProtocol.Breakpoint): void {
    const json = JSON.stringify(view);
    if (this.shown.get(id) === json) return;
    this.shown.set(id, json);
    this.context.client.emit(new BreakpointEvent('changed', view));
  }
}
