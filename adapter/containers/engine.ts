import { execFile } from 'node:child_process';
import path from 'node:path';
import { ProxyError } from '../../protocol/errors.js';
import type { Settings } from '../../protocol/settings.js';
import { findExecutable, isBareName } from '../support/find-executable.js';

export const engineNames = ['docker', 'podman'];

const mostOutputBytes = 16 * 1024 * 1024;
const complaintCharacters = 500;

export interface Outcome {
  hasFailed: boolean;
  output: string;
  /** The end of the command's error output, or else of its standard output. Some of it may come from the container. */
  complaint: string;
}

/** The `docker` or `podman` command, which is the only way by which a container is reached. */
export class Engine {
  readonly name: string;
  readonly env: NodeJS.ProcessEnv;

  constructor(
    readonly program: string,
    /** The options that go before each subcommand, such as `--context`. */
    readonly options: string[],
    readonly settings: Pick<Settings, 'cwd' | 'env'>,
  ) {
    this.name = path.parse(program).name;
    this.env = environmentOf(settings);
  }

  /** Runs a subcommand. Failures are reported in the outcome, so the promise never rejects. */
  run(args: string[], { input, signal }: { input?: Buffer; signal?: AbortSignal } = {}): Promise<Outcome> {
    const options = { cwd: this.settings.cwd, env: this.env, signal, maxBuffer: mostOutputBytes, windowsHide: true };
    return new Promise<Outcome>((resolve) => {
      const child = execFile(this.program, [...this.options, ...args], options, (error, output, errors) => {
        const complaint = tailOf(errors.trim() || output.trim() || (error?.message ?? ''));
        resolve({ hasFailed: error !== null, output, complaint });
      });
      child.stdin?.on('error', () => {}).end(input);
    }).catch((error: unknown) => ({ hasFailed: true, output: '', complaint: String(error) }));
  }
}

/** Returns the named engine, or every installed engine if none is named. Throws if no engine is found. */
export function findEngines(named: string | undefined, options: string[], settings: Engine['settings']): Engine[] {
  const engines = (named ? [named] : engineNames).flatMap((name) => {
    const file = findExecutable(
      isBareName(name) ? name : path.resolve(settings.cwd, name),
      [],
      environmentOf(settings),
    );
    return file ? new Engine(file, options, settings) : [];
  });
  if (engines.length > 0) return engines;
  const what = named
    ? `The container engine ${JSON.stringify(named)} was not found`
    : 'Neither docker nor podman is on PATH';
  const message = `${what}. Install Docker or Podman, or give its path as "containerEngine" (--container-engine).`;
  throw new ProxyError('command-not-found', message, { option: 'containerEngine' });
}

export function tailOf(text: string): string {
  return text.slice(-complaintCharacters);
}

function environmentOf({ env = {} }: Engine['settings']): NodeJS.ProcessEnv {
  return {
    ...process.env,
    ...Object.fromEntries(Object.entries(env).map(([name, value]) => [name, value ?? undefined])),
  };
}
