import { once } from 'node:events';
import os from 'node:os';
import { platform } from '../../platform/index.js';
import { within } from '../../support/deadline.js';
import { builtFile, ownNodeVariables } from '../../support/places.js';

const startMilliseconds = 30_000;

/** A process that removes our links when this process ends, even if it is killed. It runs sweeper-main.ts. */
export class Sweeper {
  /** Resolves once the sweeper is running where killing us cannot reach it, or has failed to start in time. */
  readonly ready: Promise<void>;
  private isRunning = false;
  private readonly process = platform.startDetached(process.execPath, [builtFile('sweeper.js')], {
    // Windows cannot remove a folder that is some process's working folder, so stay out of the user's folders.
    cwd: os.tmpdir(),
    env: { ...process.env, ...ownNodeVariables },
    stdio: ['pipe', 'pipe', 'ignore'],
  });

  constructor() {
    const { stdin, stdout, ended } = this.process;
    stdin!.on('error', () => {});
    const started = once(stdout!, 'data').then(
      () => void (this.isRunning = true),
      () => {},
    );
    const failed = ended.then(() => void (this.isRunning = false));
    this.ready = within(startMilliseconds, Promise.race([started, failed])).then(() => {});
  }

  /** Tells the sweeper to remove the link to this target when we end. Throws if the sweeper is not running. */
  addLink(target: string): void {
    if (!this.isRunning) throw new Error('the sweeper is not running');
    this.process.stdin!.write(`${JSON.stringify(target)}\n`);
  }

  dismiss(): void {
    this.process.stdin!.end();
  }
}
