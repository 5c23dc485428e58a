import * as z from 'zod/mini';
import { Connection } from '../../protocol/connection.js';
import { parseKey } from '../../protocol/handshake.js';
import { streamTransport } from '../../protocol/transport.js';
import { platform } from '../platform/index.js';
import { timedOut, within } from '../support/deadline.js';
import type { Details } from './details.js';
import { tailOf } from './engine.js';
import { helperAssembly } from './payload.js';

/** Where the helper and the debugger are in a running container, and the `dotnet` command that runs them. */
export interface Installation {
  container: Details;
  dotnet: string;
  folder: string;
}

const text = z.string().check(z.refine((value) => !value.includes('\0')));

/** The helper's messages are validated, because any program in the container could have replaced the helper. */
const stateSchema = z.object({
  processes: z.array(
    z.object({
      key: z.string().check(z.refine((key) => parseKey(key) !== undefined)),
      user: z.string().check(z.regex(/^\d+:\d+$/)),
      executable: text,
      program: text,
      argv: z.array(text),
      variables: z.array(text),
      hasHooksOff: z.boolean(),
      /** Whether the process is suspended or still starting, and is expected to wait in the hook soon. */
      isExpected: z.boolean(),
      /** Whether the hook was loaded into the process when the process was already running. */
      isHookedLate: z.boolean(),
    }),
  ),
  offers: z.array(z.object({ file: text, text: z.string() })),
});

export type State = z.infer<typeof stateSchema>;
export type ProcessInside = State['processes'][number];

/** Editors give an adapter two seconds to end. The helper removes its files whether or not we wait for it. */
const exitMilliseconds = 1000;
const startMilliseconds = 60_000;

/** Starts the helper (the program in agent/container) inside the container, and exchanges messages with it. */
export class Helper {
  /** Resolves with true when the helper first reports the container's state, or false if it ends or times out first. */
  readonly started: Promise<boolean>;
  readonly ended: Promise<void>;
  /** The end of the helper's standard error. */
  complaint = '';
  private readonly connection: Connection;
  private readonly child;

  constructor(
    readonly installation: Installation,
    onState: (state: State) => void,
  ) {
    const { engine } = installation.container;
    const args = execArguments(installation, helperAssembly);
    this.child = platform.startDetached(engine.program, args, { env: engine.env, stdio: ['pipe', 'pipe', 'pipe'] });
    this.child.stderr!.on('data', (chunk: Buffer) => (this.complaint = tailOf(`${this.complaint}${chunk}`)));
    let [onStarted, onEnded] = [(hasStarted: boolean): unknown => hasStarted, (): void => {}];
    const started = new Promise<boolean>((resolve) => (onStarted = resolve));
    this.started = within(startMilliseconds, started).then((result) => result === true);
    this.ended = new Promise((resolve) => (onEnded = resolve));
    this.connection = new Connection(streamTransport(this.child.stdout!, this.child.stdin!), {
      onRequest: () => {},
      onEvent({ body }) {
        const { data } = stateSchema.safeParse(body);
        if (!data) return;
        onState(data);
        onStarted(true);
      },
      onClose: (error) => {
        // When Docker cannot start a program, it says so on standard output, which reaches us as a framing error.
        if (error) this.complaint += error.message.replace(/^This is not the Debug Adapter Protocol: /, '');
        onStarted(false);
        onEnded();
      },
    });
  }

  /** Sends a request and resolves with the response's body, or with undefined if it failed or the helper has ended. */
  ask(command: string, args: object = {}): Promise<Record<string, unknown> | undefined> {
    return this.connection.request(command, args).catch(() => undefined);
  }

  async close(): Promise<void> {
    this.connection.close();
    if ((await within(exitMilliseconds, this.child.ended)) === timedOut) this.child.kill();
  }
}

/**
 * Returns the engine's arguments for running the helper or the debugger. Diagnostics are turned off, so that the
 * container's variables cannot make the runtime suspend our own program.
 */
export function execArguments(
  { container, dotnet, folder }: Installation,
  assembly: string,
  options: string[] = [],
): string[] {
  const exec = ['exec', '--interactive', '--env=DOTNET_EnableDiagnostics=0', ...options];
  return [...container.engine.options, ...exec, container.id, dotnet, `${folder}/${assembly}`];
}
