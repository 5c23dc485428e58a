import { attempt } from '../../../protocol/errors.js';

/**
 * The commands that the proxy must wait for when it is a container's first process. When that process ends, the system
 * kills all the others.
 */
class KeptCommands {
  /** Only the command-line program turns this on, since only it decides when the proxy's process exits. */
  isOn = false;
  private readonly running = new Map<number, Promise<number>>();
  private last: Promise<number> | undefined;

  add(pid: number | undefined, exited: Promise<number>): void {
    if (!this.isOn || pid === undefined) return;
    const forget = (): boolean => this.running.delete(pid);
    this.running.set(pid, exited);
    exited.then(forget, forget);
    this.last = exited;
  }

  passOn(signal: NodeJS.Signals): void {
    for (const pid of this.running.keys()) attempt(() => process.kill(pid, signal));
  }

  /** Waits for every command. Resolves with the exit status of the command that was started last, if there was any. */
  async untilEnded(): Promise<number | undefined> {
    await Promise.allSettled(this.running.values());
    return this.last?.catch(() => undefined);
  }
}

export const keptCommands = new KeptCommands();
