import path from 'node:path';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { runHeadless, startHeadless } from '../support/cli.js';
import { useSandbox } from '../support/use-sandbox.js';
import { image, Podman } from './podman.js';

/** Gives a function by which a test gets a sandbox, and a name for its container. */
export function usePodman() {
  let podman: Podman;
  beforeAll(async () => void (podman = await Podman.start()));
  afterAll(() => podman?.stop());

  return () => {
    const sandbox = podman.enter(useSandbox());
    const name = sandbox.token;
    onTestFinished(() => podman.remove(name));
    const cwd = path.dirname(podman.service.source());
    return {
      podman,
      sandbox,
      name,
      cwd,
      at: podman.service.at,
      breakAt: (marker: string) => ['--break', `Program.cs:${podman.service.at(marker).line}`],
      /** The words of a `podman run`. */
      runOf: (options: string[], ...command: string[]) => [
        'podman',
        'run',
        '--name',
        name,
        ...options,
        image,
        ...command,
      ],
      detached: (options: string[], ...command: string[]) =>
        podman.run('run', '-d', '--name', name, ...options, image, ...command),
      start: (...args: string[]) => startHeadless(sandbox, args, { cwd }),
      run: (...args: string[]) => runHeadless(sandbox, args, { cwd }),
    };
  };
}

export const codesOf = (notices: { code: string }[]) => notices.map(({ code }) => code);
