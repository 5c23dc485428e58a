import { platform } from '../platform/index.js';
import { builtFile, ownNodeVariables } from '../support/places.js';
import { streamTransport, type Transport } from '../../protocol/transport.js';

/**
 * The attach-proxy processes of one session. All get the environment that the caller had when the session started, even
 * those that are started later for child sessions.
 */
export class ProxyProcesses {
  private readonly environment = { ...process.env };
  private readonly running = new Set<Promise<unknown>>();

  /** The `env` option that gives the command the caller's values of the variables that we override for the proxy. */
  get restoredVariables(): Record<string, string | null> {
    return Object.fromEntries(Object.keys(ownNodeVariables).map((name) => [name, this.environment[name] ?? null]));
  }

  start(): Transport {
    // If the caller is killed, the proxy sees its input end, and detaches.
    const { stdin, stdout, ended } = platform.startDetached(process.execPath, [builtFile('cli.js')], {
      stdio: ['pipe', 'pipe', 'ignore'],
      env: { ...this.environment, ...ownNodeVariables },
    });
    this.running.add(ended);
    void ended.then(() => this.running.delete(ended));
    return streamTransport(stdout!, stdin!);
  }

  async untilGone(): Promise<void> {
    await Promise.all(this.running);
  }
}
