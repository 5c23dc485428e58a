import type { DebugProtocol } from '@vscode/debugprotocol';
import type { SourceLine } from '../../symbols/pdb.js';
import type { Configuration, UserBreakpoint } from '../context/configuration.js';
import { parseHitCondition } from '../context/hit-condition.js';
import type { SourcePaths } from './source-paths.js';

/** The reason for a hidden breakpoint, which is a breakpoint that we set and the client does not know about. */
export type Purpose = 'entry' | 'method' | 'step';

/** One breakpoint in the debugger. It may stand for several user breakpoints and hidden breakpoints at one position. */
export interface Slot {
  request: DebugProtocol.SourceBreakpoint | DebugProtocol.FunctionBreakpoint;
  users: UserBreakpoint[];
  purposes: Purpose[];
  /** Whether we test the conditions instead of the debugger, so that a false condition cannot hide other stops here. */
  isShared: boolean;
  /** What the debugger last reported about this breakpoint. */
  bound?: DebugProtocol.Breakpoint;
}

/** The key of the function breakpoints in a `Plan`. Every other key is the path of a source file at build time. */
export const functions = Symbol('functions');
export type Plan = Map<string | typeof functions, Slot[]>;

/**
 * Merges the user's breakpoints with the hidden breakpoints into the set that the debugger should have.
 *
 * The symbols of a newly loaded assembly may give a file another path. A breakpoint is then set under the new path and
 * also keeps the paths that it has in the `live` plan. It may just have been bound under one of those, and the target
 * could run past it between its removal and its return.
 */
export function planBreakpoints(
  configuration: Configuration,
  hidden: Map<Purpose, SourceLine[]>,
  paths: SourcePaths,
  ignoresColumns: boolean | undefined,
  live: Plan = new Map(),
): Plan {
  const files = new Map<string, Map<string, Slot>>();
  const slotAt = (file: string, line: number, column?: number): Slot => {
    const slots = files.get(file) ?? new Map<string, Slot>();
    const slot = slots.get(`${line}:${column}`) ?? {
      request: { line, column },
      users: [],
      purposes: [],
      isShared: false,
    };
    files.set(file, slots.set(`${line}:${column}`, slot));
    return slot;
  };
  // The debugger may move any breakpoint onto a hidden breakpoint in the same file, so all slots there count as shared.
  const withHidden = new Set([...hidden.values()].flat().map(({ file }) => file));
  const liveNames = namesIn(live);
  for (const [local, breakpoints] of configuration.lines) {
    const built = paths.toBuilt(local);
    for (const each of breakpoints.filter(isUsable)) {
      for (const file of new Set([built, ...(liveNames.get(each.id) ?? [])])) {
        slotAt(file, each.line, ignoresColumns ? undefined : each.column).users.push(each);
        if (withHidden.has(built)) withHidden.add(file);
      }
    }
  }
  for (const [purpose, lines] of hidden) for (const { file, line } of lines) slotAt(file, line).purposes.push(purpose);

  const plan: Plan = new Map();
  for (const [file, slotsByPlace] of files) {
    const slots = [...slotsByPlace.values()];
    plan.set(
      file,
      slots.map((slot) => withCondition(slot, withHidden.has(file) || slot.users.length > 1)),
    );
  }
  const functionSlots = configuration.functions
    .filter(isUsable)
    .map((user) =>
      withCondition({ request: { name: user.name }, users: [user], purposes: [], isShared: false }, false),
    );
  return plan.set(functions, functionSlots);
}

/** Whether we must examine a stop at this slot, because the stop may have to be hidden from the client. */
export function needsJudging({ users, purposes, isShared }: Slot): boolean {
  const isOurs = (user: UserBreakpoint): unknown =>
    user.hitCondition || ('logMessage' in user && user.logMessage) || (isShared && user.condition);
  return purposes.length > 0 || users.some(isOurs);
}

/** Maps the id of each user breakpoint to the file paths under which it is set. */
function namesIn(plan: Plan): Map<number, string[]> {
  const names = new Map<number, string[]>();
  for (const [file, slots] of plan) {
    if (file === functions) continue;
    for (const { id } of slots.flatMap(({ users }) => users)) names.set(id, [...(names.get(id) ?? []), file]);
  }
  return names;
}

function withCondition(slot: Slot, isShared: boolean): Slot {
  const condition = (!isShared && slot.users[0]?.condition) || undefined;
  return { ...slot, isShared, request: { ...slot.request, condition } };
}

function isUsable({ hitCondition }: UserBreakpoint): boolean {
  return parseHitCondition(hitCondition) !== undefined;
}
