import { attempt } from '../../../protocol/errors.js';

/** The commands of a proxy that is a container's first process. When that process ends, the system kills all others. */
class KeptCommands {
  /** Only the command line turns this on, since it decides when its process ends. */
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

  /** Resolves with the exit status of the command that was started last, if there was one. */
  async untilEnded(): Promise<number | undefined> {
    await Promise.allSettled(this.running.values());
    return this.last?.catch(() => undefined);
  }
}

export const keptCommands = new KeptCommands();
