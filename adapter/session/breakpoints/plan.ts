import type { DebugProtocol } from '@vscode/debugprotocol';
import type { SourceLine } from '../../symbols/pdb.js';
import type { SourcePaths } from '../source-paths.js';
import type { Configuration, UserBreakpoint } from './configuration.js';
import { parseHitCondition } from './hit-condition.js';

/** Why we have a breakpoint that the client does not know of. */
export type Purpose = 'entry' | 'method' | 'step';

/** One breakpoint in the debugger, which may stand for several of the user's and of ours. */
export interface Slot {
  request: DebugProtocol.SourceBreakpoint | DebugProtocol.FunctionBreakpoint;
  users: UserBreakpoint[];
  purposes: Purpose[];
  /** Whether we test the users' conditions ourselves, since one that is false must not hide the other stops here. */
  isShared: boolean;
  /** What the debugger has said of it. */
  bound?: DebugProtocol.Breakpoint;
}

/** The group of slots that `setFunctionBreakpoints` sets. The others go by the path of their file at build time. */
export const functions = Symbol('functions');
export type Plan = Map<string | typeof functions, Slot[]>;

/** Merges the user's breakpoints with the hidden ones into what the debugger should have. */
export function planBreakpoints(
  configuration: Configuration,
  hidden: Map<Purpose, SourceLine[]>,
  paths: SourcePaths,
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
  for (const [local, breakpoints] of configuration.lines) {
    const file = paths.toBuilt(local);
    for (const each of breakpoints.filter(isUsable)) slotAt(file, each.line, each.column).users.push(each);
  }
  for (const [purpose, lines] of hidden) for (const { file, line } of lines) slotAt(file, line).purposes.push(purpose);

  const plan: Plan = new Map();
  for (const [file, slotsByPlace] of files) {
    const slots = [...slotsByPlace.values()];
    // The debugger may move any breakpoint of the file onto a hidden one.
    const hasHidden = slots.some(({ purposes }) => purposes.length > 0);
    plan.set(
      file,
      slots.map((slot) => withCondition(slot, hasHidden || slot.users.length > 1)),
    );
  }
  const functionSlots = configuration.functions
    .filter(isUsable)
    .map((user) =>
      withCondition({ request: { name: user.name }, users: [user], purposes: [], isShared: false }, false),
    );
  return plan.set(functions, functionSlots);
}

/** Whether a stop at this slot may turn out to be none for the client. */
export function needsJudging({ users, purposes, isShared }: Slot): boolean {
  const isOurs = (user: UserBreakpoint): unknown =>
    user.hitCondition || ('logMessage' in user && user.logMessage) || (isShared && user.condition);
  return purposes.length > 0 || users.some(isOurs);
}

function withCondition(slot: Slot, isShared: boolean): Slot {
  const condition = (!isShared && slot.users[0]?.condition) || undefined;
  return { ...slot, isShared, request: { ...slot.request, condition } };
}

function isUsable({ hitCondition }: UserBreakpoint): boolean {
  return parseHitCondition(hitCondition) !== undefined;
}
