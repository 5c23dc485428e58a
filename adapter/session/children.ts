import * as z from 'zod/mini';
import type { Catch } from '../holds/catch.js';
import { describeTarget } from '../targets/target.js';
import type { Context } from './context.js';

/** What a parent session adds to a child's `attach` arguments. The child may be another process. */
export const handoffSchema = z.object({
  hold: z.enum(['gate', 'hook', 'agent', 'none']),
  isNew: z.boolean(),
  firstBreakpointId: z.int(),
});

const inherited = [
  'breakOnAttach',
  'cwd',
  'debugger',
  'debuggerArgs',
  'debuggerOptions',
  'debuggerTimeout',
  'logFile',
  'sourceFileMap',
  'token',
] as const;

const idsPerSession = 100_000;
/** For the editor to start a session, on top of what the debugger may take. */
const editorMilliseconds = 10_000;

/** The child sessions of `all`. Each target stays held here until its claim says that a child's debugger is in. */
export class Children {
  /** With the function that stops following each. */
  private readonly active = new Map<Catch, () => void>();
  private started = 0;
  private onIdle: (() => void) | undefined;

  constructor(private readonly context: Context) {}

  get count(): number {
    return this.active.size;
  }

  start(caught: Catch): void {
    const { client, settings, notice } = this.context;
    const giveUp = (why: string): void => {
      if (!this.active.has(caught) || caught.claim.state === 'ready') return;
      notice(`${describeTarget(caught.target)} runs on without a debugger: ${why}.`);
      this.finish(caught);
    };
    const limit = settings.debuggerTimeout * 1000 + editorMilliseconds;
    const timer = setTimeout(giveUp, limit, 'its debug session did not get ready in time');
    const stopWatching = caught.claim.onChange(() => {
      const { state } = caught.claim;
      if (state === 'ready') caught.release();
      if (state === 'free') this.finish(caught);
    });
    this.active.set(caught, () => (clearTimeout(timer), stopWatching()));

    // Nothing waits for this answer: VS Code sends it only after the child's attach, and nvim-dap may never.
    const request = {
      command: 'startDebugging',
      arguments: { request: 'attach', configuration: this.configurationFor(caught) },
    };
    client.send(
      request,
      ({ success, message }) => success || giveUp(`the client started no session for it (${message})`),
    );
  }

  untilIdle(): Promise<void> {
    return new Promise((resolve) => (this.count === 0 ? resolve() : (this.onIdle = resolve)));
  }

  /** Children that are attached go on, with their claims. */
  close(): void {
    for (const [caught, stopFollowing] of this.active) {
      stopFollowing();
      if (caught.claim.state === 'ready') caught.release();
      else caught.close();
    }
    this.active.clear();
  }

  private finish(caught: Catch): void {
    this.active.get(caught)?.();
    this.active.delete(caught);
    caught.close();
    if (this.count === 0) this.onIdle?.();
  }

  private configurationFor({ target, hold, isNew }: Catch): Record<string, unknown> {
    const { settings, requests, configuration } = this.context;
    const firstBreakpointId = ((this.started++ % 20_000) + 1) * idsPerSession;
    return {
      ...Object.fromEntries(inherited.map((name) => [name, settings[name]])),
      // The specification leaves these two out, but nvim-dap needs them.
      type: requests.attach.type ?? 'attach-proxy',
      name: describeTarget(target),
      processId: target.pid,
      breakInFiles: [...configuration.breakInFiles],
      handoff: { hold, isNew, firstBreakpointId } satisfies z.infer<typeof handoffSchema>,
    };
  }
}
