import path from 'node:path';
import * as z from 'zod/mini';
import { attempt, ProxyError } from '../../protocol/errors.js';
import type { Notify } from '../../protocol/reports.js';
import { inspect, variablesIn, type Details } from './details.js';
import type { Engine } from './engine.js';
import { homeName, hookInHome, payloadFor } from './payload.js';
import {
  givesTemporaryFolder,
  isDetached,
  isOn,
  readsInput,
  wordsOf,
  type RunCommand,
  type RunOption,
} from './run-command.js';

const hooksVariable = 'DOTNET_STARTUP_HOOKS';

/**
 * Splits the user's `run` command into `create` and `start`, and copies the startup hook into the container between the
 * two. Unlike a mount, a copy works with an engine on another machine, and is still there whenever the container starts
 * again.
 */
export class HeldRun {
  readonly isDetached: boolean;
  private id: string | undefined;
  private isStarted = false;
  private preparation: Promise<unknown> | undefined;
  private readonly closing = new AbortController();

  constructor(
    private readonly command: RunCommand,
    private readonly engine: Engine,
  ) {
    this.isDetached = isDetached(command);
  }

  /** Creates the container. Resolves with its details, and with the folder inside it that holds the helper. */
  create(notice: Notify): Promise<[Details, string]> {
    return (this.preparation = this.prepare(notice));
  }

  /** Returns the `start` command that is run in place of the user's `run` command. */
  start(): string[] {
    this.isStarted = true;
    const { options } = this.command;
    const keys = options.filter(({ name }) => name === '--detach-keys').flatMap(wordsOf);
    const streams = ['--attach', ...(readsInput(this.command) ? ['--interactive'] : []), ...keys];
    return [this.engine.program, ...this.engine.options, 'start', ...(this.isDetached ? [] : streams), this.id!];
  }

  /** Removes the container if it was never started, since it would block the next container with the same name. */
  async close(): Promise<void> {
    this.closing.abort();
    await this.preparation?.catch(() => {});
    if (!this.isStarted) await this.remove();
  }

  private async prepare(notice: Notify): Promise<[Details, string]> {
    const { engine, command } = this;
    const ownHooks = await this.findOwnHooks(notice);
    const isReadOnly = isOn(command.options, '--read-only');
    const place = isReadOnly ? `/${homeName}-volume` : '/';
    const hooks = [path.posix.join(place, homeName, hookInHome), ownHooks].filter(Boolean).join(':');
    const added = [{ name: '--env', value: `${hooksVariable}=${hooks}` }];
    if (isReadOnly) added.push({ name: '--volume', value: place });
    // The .NET runtime creates its debugger pipes in /tmp, so that folder must be writable.
    if (isReadOnly && !command.options.some(givesTemporaryFolder)) added.push({ name: '--tmpfs', value: '/tmp' });

    const details = await this.createWith([...command.options, ...added]);
    const { archive, folder } = await payloadFor(details, true);
    const { hasFailed, complaint } = await engine.run(['cp', '-', `${details.id}:${place}`], { input: archive });
    if (hasFailed) throw this.failure('copy the startup hook into the container', complaint);
    const what = added.map(({ name, value }) => `${name} ${value}`).join(' ');
    notice(
      'hold-added',
      `Added ${what} to ${engine.name} run, and copied that hook and the debugger into the container ${details.name}.`,
    );
    return [details, path.posix.join(place, folder)];
  }

  /**
   * Returns the DOTNET_STARTUP_HOOKS that the container would have without us, such as a tracing agent's hook. The
   * value that we set must keep those hooks.
   */
  private async findOwnHooks(notice: Notify): Promise<string | undefined> {
    const { options, rest } = this.command;
    const { hasFailed, output, complaint } = await this.engine.run([
      'image',
      'inspect',
      '--format={{json .Config.Env}}',
      '--',
      rest[0]!,
    ]);
    const mayChangeThem =
      this.mentions(/^DOTNET_(STARTUP_HOOKS|.*\*$)/) || options.some(({ name }) => /^--(env-|unsetenv)/.test(name));
    if (!hasFailed && !mayChangeThem) {
      return variablesIn(z.array(z.string()).safeParse(attempt(() => JSON.parse(output))).data ?? [])[hooksVariable];
    }
    if (hasFailed && /no such image|image not known/i.test(complaint))
      notice('image-missing', `The image ${rest[0]} is not here yet, so ${this.engine.name} may have to pull it.`);
    // Only the engine knows how the image, the options and any env files combine, so create a throwaway container.
    const { variables } = await this.createWith(
      options.filter(({ name }) => name !== '--cidfile'),
      this.closing.signal,
    );
    await this.remove();
    return variables[hooksVariable];
  }

  /**
   * Pass `signal` only if the `create` may have to pull an image. A `create` that is aborted does not print the
   * container's id, so we could not remove the container.
   */
  private async createWith(options: RunOption[], signal?: AbortSignal): Promise<Details> {
    this.closing.signal.throwIfAborted();
    const forStart = ['-d', '--detach', '--detach-keys', ...(isOn(options, '--sig-proxy') ? ['--sig-proxy'] : [])];
    const words = options.filter(({ name }) => !forStart.includes(name)).flatMap(wordsOf);
    const { hasFailed, output, complaint } = await this.engine.run(['create', ...words, ...this.command.rest], {
      signal,
    });
    this.id = hasFailed ? undefined : /^[\da-f]{12,}$/m.exec(output)?.[0];
    const details = this.id && (await inspect([this.engine], this.id));
    if (!details) throw this.failure('create the container', complaint);
    return details;
  }

  private async remove(): Promise<void> {
    if (this.id) await this.engine.run(['rm', '--volumes', this.id]);
    this.id = undefined;
  }

  private mentions(pattern: RegExp): boolean {
    return this.command.options.some(({ value = '' }) => pattern.test(value));
  }

  private failure(step: string, complaint: string): ProxyError {
    const { name } = this.engine;
    const cure = `Check that the command works by itself, and that "${name} create" takes its options.`;
    return new ProxyError('attach-failed', `${name} could not ${step}: ${JSON.stringify(complaint)}. ${cure}`);
  }
}
