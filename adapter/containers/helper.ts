import * as z from 'zod/mini';
import { Connection } from '../../protocol/connection.js';
import { parseKey } from '../../protocol/handshake.js';
import { streamTransport } from '../../protocol/transport.js';
import { platform } from '../platform/index.js';
import { timedOut, within } from '../support/deadline.js';
import type { Details } from './details.js';
import { lastWords } from './engine.js';
import { helperAssembly } from './payload.js';

/** Where attach-proxy's programs are in one run of a container, and the `dotnet` that runs them. */
export interface Installation {
  container: Details;
  dotnet: string;
  folder: string;
}

const text = z.string().check(z.refine((value) => !value.includes('\0')));

/** Anything in the container may have taken the helper's place, so what it says is checked. */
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
      /** Whether it is suspended or starting, and will ask in the hook. */
      isExpected: z.boolean(),
      /** Whether it was given the hook when it ran already. */
      isHookedLate: z.boolean(),
    }),
  ),
  offers: z.array(z.object({ file: text, text: z.string() })),
});

export type State = z.infer<typeof stateSchema>;
export type ProcessInside = State['processes'][number];

/** Editors give an adapter two seconds to end. The helper clears up by itself, whether or not we wait for it. */
const exitMilliseconds = 1000;
const startMilliseconds = 60_000;

/** The conversation with the program in agent/container, which runs in the container. */
export class Helper {
  /** Resolves once it has first told the container's state, with whether it has. */
  readonly started: Promise<boolean>;
  readonly ended: Promise<void>;
  /** The end of its standard error. */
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
    this.child.stderr!.on('data', (chunk: Buffer) => (this.complaint = lastWords(`${this.complaint}${chunk}`)));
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
        // Docker tells of a program that it cannot start on the standard output.
        if (error) this.complaint += error.message;
        onStarted(false);
        onEnded();
      },
    });
  }

  /** Gives nothing if the request has failed, or the helper has gone. */
  ask(command: string, args: object = {}): Promise<Record<string, unknown> | undefined> {
    return this.connection.request(command, args).catch(() => undefined);
  }

  async close(): Promise<void> {
    this.connection.close();
    if ((await within(exitMilliseconds, this.child.ended)) === timedOut) this.child.kill();
  }
}

/** The engine's arguments for running one of our assemblies, which the container's variables must not suspend. */
export function execArguments(
  { container, dotnet, folder }: Installation,
  assembly: string,
  options: string[] = [],
): string[] {
  const exec = ['exec', '--interactive', '--env=DOTNET_EnableDiagnostics=0', ...options];
  return [...container.engine.options, ...exec, container.id, dotnet, `${folder}/${assembly}`];
}
