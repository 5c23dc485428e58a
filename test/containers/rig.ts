import path from 'node:path';
import { afterAll, beforeAll, describe, onTestFinished } from 'vitest';
import { runHeadless, startHeadless } from '../support/cli.js';
import { useSandbox } from '../support/use-sandbox.js';
import { Docker } from './docker.js';
import { image, type Engine } from './engine.js';
import { Podman } from './podman.js';

/** Runs a suite with Podman and with Docker. */
export function describeEachEngine(title: string, suite: (useContainer: ReturnType<typeof useEngine>) => void) {
  for (const [name, Kind] of Object.entries({ podman: Podman, docker: Docker })) {
    describe(`${title} (${name})`, { tags: [name] }, () => suite(useEngine(Kind)));
  }
}

/** Starts an engine for the current suite. Returns a function that gives a test a sandbox, and a container's name. */
export function useEngine(Kind: new () => Engine = Podman) {
  let engine: Engine | undefined;
  beforeAll(async () => void (await (engine = new Kind()).start()));
  afterAll(() => engine?.stop());
  return () => containerIn(engine!);
}

function containerIn(engine: Engine) {
  const sandbox = engine.enter(useSandbox());
  const name = sandbox.token;
  onTestFinished(() => engine.remove(name));
  const cwd = path.dirname(engine.service.source());
  return {
    engine,
    sandbox,
    name,
    cwd,
    at: engine.service.at,
    breakAt: (marker: string) => ['--break', `Program.cs:${engine.service.at(marker).line}`],
    /** The words of a `run` command. */
    runOf: (options: string[], ...command: string[]) => [
      engine.name,
      'run',
      '--name',
      name,
      ...options,
      image,
      ...command,
    ],
    detached: (options: string[], ...command: string[]) =>
      engine.run('run', '-d', '--name', name, ...options, image, ...command),
    start: (...args: string[]) => startHeadless(sandbox, args, { cwd }),
    run: (...args: string[]) => runHeadless(sandbox, args, { cwd }),
  };
}

export const codesOf = (notices: { code: string }[]) => notices.map(({ code }) => code);
