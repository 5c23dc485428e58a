// Reads the output of `docker container inspect` or `podman container inspect`.
import * as z from 'zod/mini';
import { attempt, ProxyError } from '../../protocol/errors.js';
import type { Engine } from './engine.js';

export interface Details {
  engine: Engine;
  id: string;
  name: string;
  /** An id that changes each time the container starts. Undefined while the container is not running. */
  run: string | undefined;
  /** The program that the container's first process was started with. */
  entryPoint: string;
  user: string;
  variables: NodeJS.ProcessEnv;
  /** The folders at which writable volumes are mounted. Bind mounts are not included. */
  volumes: string[];
  /** The folders of the engine's machine that are mounted in the container, by their paths inside it. */
  hostFolders: string[];
}

const inspection = z.tuple([
  z.object({
    Id: z.string().check(z.regex(/^[\da-f]+$/)),
    Name: z.string().check(z.regex(/^\/?\w[\w.-]*$/)),
    Path: z.nullish(z.string()),
    State: z.object({ Status: z.string(), StartedAt: z.string() }),
    Config: z.object({ User: z.nullish(z.string()), Env: z.nullish(z.array(z.string())) }),
    Mounts: z.nullish(z.array(z.object({ Type: z.string(), Destination: z.string(), RW: z.boolean() }))),
  }),
]);

/** Asks each engine in turn. Returns undefined if there is no such container, and throws if no engine answers. */
export async function inspect(engines: Engine[], reference: string): Promise<Details | undefined> {
  const failures = [];
  for (const engine of engines) {
    const { output, complaint } = await engine.run(['container', 'inspect', reference]);
    const [found] = inspection.safeParse(attempt(() => JSON.parse(output))).data ?? [];
    if (found) return detailsOf(engine, found);
    if (!/no such (container|object)/i.test(complaint))
      failures.push(`${engine.name} said: ${JSON.stringify(complaint)}.`);
  }
  if (failures.length < engines.length) return undefined;
  const cure = `Check that "${engines[0]!.name} ps" works for you.`;
  throw new ProxyError('attach-failed', `Cannot inspect the container ${reference}. ${failures.join(' ')} ${cure}`);
}

/** Turns `NAME=VALUE` texts into variables. */
export function variablesIn(texts: string[]): NodeJS.ProcessEnv {
  const pairs = texts.map((text) => /^([^=]+)=([^\0]*)$/.exec(text)?.slice(1));
  return Object.fromEntries(pairs.filter((pair) => pair !== undefined));
}

function detailsOf(engine: Engine, { Id, Name, Path, State, Config, Mounts }: z.infer<typeof inspection>[0]): Details {
  return {
    engine,
    id: Id,
    name: Name.replace(/^\//, ''),
    run: State.Status === 'running' ? `${Id} ${State.StartedAt}` : undefined,
    entryPoint: Path ?? '',
    user: Config.User ?? '',
    variables: variablesIn(Config.Env ?? []),
    volumes: (Mounts ?? []).flatMap(({ Type, RW, Destination }) => (Type === 'volume' && RW ? Destination : [])),
    hostFolders: (Mounts ?? []).flatMap(({ Type, Destination }) => (Type === 'bind' ? Destination : [])),
  };
}
