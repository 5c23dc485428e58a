import * as z from 'zod/mini';
import { optionNames, type OptionName } from '../../../protocol/options.js';
import type { ClaimedTarget } from '../../holds/claimed-target.js';
import { describeTarget } from '../../targets/target.js';
import type { Context } from '../context/context.js';
import { ChildTally } from './shared-tally.js';

/** What a parent session adds to a child's `attach` arguments. The child may be another process. */
const handoffSchema = z.object({
  hold: z.enum(['gate', 'hook', 'agent', 'none']),
  isNew: z.boolean(),
  program: z.optional(z.string()),
  assembly: z.optional(z.object({ name: z.string(), file: z.optional(z.string()) })),
  firstBreakpointId: z.int(),
  tally: z.optional(z.string()),
});

export function handoffIn(attachArguments: Record<string, unknown>): z.infer<typeof handoffSchema> | undefined {
  return handoffSchema.safeParse(attachArguments.handoff).data;
}

/** Whether a child session inherits each option. Every option is listed, so that a new option cannot be overlooked. */
const isInherited: Record<OptionName, boolean> = {
  cwd: true,
  debugger: true,
  debuggerArgs: true,
  debuggerOptions: true,
  debuggerTimeout: true,
  logFile: true,
  runCode: true,
  sourceFileMap: true,
  token: true,
  // These are worked out for each child.
  container: false,
  containerEngine: false,
  processId: false,
  breakInFiles: false,
  breakOnAttach: false,
  // These are about the wait and the command, which are the parent's.
  agent: false,
  all: false,
  argsPattern: false,
  assembly: false,
  command: false,
  env: false,
  existing: false,
  gate: false,
  maxTargets: false,
  onlyHooked: false,
  processName: false,
  project: false,
  reattach: false,
  stopCommand: false,
  timeout: false,
};
const inherited = optionNames.filter((name) => isInherited[name]);

const idsPerSession = 100_000;
/** The time allowed for the editor to start a child session, on top of the debugger's own timeout. */
const editorMilliseconds = 10_000;

/**
 * The child sessions of a job that debugs several targets at once. The parent keeps each target held until the target's
 * claim shows that the child's debugger has attached.
 */
export class Children {
  /** The targets that have a child session, each with a function that stops tracking that session. */
  private readonly active = new Map<ClaimedTarget, () => void>();
  private started = 0;
  private onIdle: (() => void) | undefined;

  constructor(private readonly context: Context) {}

  get count(): number {
    return this.active.size;
  }

  /** Asks the client to start a child session for the target. Resolves once the child session has ended. */
  start(claimed: ClaimedTarget, breaks: boolean): Promise<void> {
    const { client, settings, notice } = this.context;
    const giveUp = (why: string): void => {
      if (!this.active.has(claimed) || claimed.claim.state === 'ready') return;
      notice('no-child-session', `${describeTarget(claimed.target)} runs on without a debugger: ${why}.`);
      this.finish(claimed);
    };
    const limit = settings.debuggerTimeout * 1000 + editorMilliseconds;
    const timer = setTimeout(giveUp, limit, 'its debug session did not get ready in time');
    const stopWatching = claimed.claim.onChange(() => {
      const { state } = claimed.claim;
      if (state === 'ready') claimed.release();
      if (state === 'free') this.finish(claimed);
    });
    const tally = new ChildTally();
    const ended = new Promise<void>((resolve) =>
      this.active.set(claimed, () => {
        clearTimeout(timer);
        stopWatching();
        tally.collectInto(this.context.tally);
        resolve();
      }),
    );

    // We do not wait for the response. VS Code sends it only after the child's attach, and nvim-dap may never send it.
    const configuration = { ...this.configurationFor(claimed, tally.name), breakOnAttach: breaks ? 'always' : 'never' };
    client.send(
      { command: 'startDebugging', arguments: { request: 'attach', configuration } },
      ({ success, message }) => success || giveUp(`the client started no session for it (${message})`),
    );
    return ended;
  }

  untilIdle(): Promise<void> {
    return new Promise((resolve) => (this.count === 0 ? resolve() : (this.onIdle = resolve)));
  }

  /** Asks each child session whose target is still running to detach. */
  recall(): void {
    for (const { target, claim } of this.active.keys()) if (this.context.machine.isAlive(target)) claim.recall();
  }

  /** Stops tracking the child sessions. Those that are already attached keep running and keep their claims. */
  close(): void {
    for (const [claimed, stopFollowing] of this.active) {
      stopFollowing();
      if (claimed.claim.state === 'ready') claimed.release();
      else claimed.close();
    }
    this.active.clear();
  }

  private finish(claimed: ClaimedTarget): void {
    this.active.get(claimed)?.();
    this.active.delete(claimed);
    claimed.close();
    if (this.count === 0) this.onIdle?.();
  }

  private configurationFor({ target, hold, isNew }: ClaimedTarget, tally: string): Record<string, unknown> {
    const { settings, requests, configuration, machine } = this.context;
    const { program, assembly } = target;
    const firstBreakpointId = ((this.started++ % 20_000) + 1) * idsPerSession;
    return {
      ...Object.fromEntries(inherited.map((name) => [name, settings[name]])),
      ...machine.optionsForChild?.(),
      // The DAP specification does not require `type` and `name`, but nvim-dap needs them.
      type: requests.attach.type ?? 'attach-proxy',
      name: describeTarget(target),
      processId: target.pid,
      breakInFiles: [...configuration.breakInFiles],
      handoff: { hold, isNew, program, assembly, firstBreakpointId, tally } satisfies z.infer<typeof handoffSchema>,
    };
  }
}
