import { ProgressEndEvent, ProgressStartEvent } from '@vscode/debugadapter';
import type { Assurance } from '../../../protocol/reports.js';
import type { Wanted } from '../../targets/wanted.js';
import type { Context } from '../context/context.js';

export const waitProgressId = 'attach-proxy-wait';

/**
 * Tells the client what the session is waiting for, in a report and, if the client supports it, in a progress event.
 */
export class WaitDisplay {
  isShown = false;
  /**
   * Whether the client was last told that the wait is race-free, meaning that no target's first lines can be missed.
   */
  private isRaceFree: boolean | undefined;

  constructor(private readonly context: Context) {}

  show({ description: target, assemblies }: Wanted, assurance: Assurance): void {
    if (this.isShown) return;
    this.isShown = true;
    this.isRaceFree = assurance.raceFree;
    this.context.report({ event: 'waiting', target, assemblies: assemblies?.names, ...assurance });
    if (!this.context.requests.initialize.supportsProgressReporting) return;
    const { event, body } = new ProgressStartEvent(waitProgressId, `Waiting for ${target}`);
    this.context.client.emit({ event, body: { ...body, cancellable: true } });
  }

  /** Tells the user at once when the wait stops being race-free, and when it becomes race-free again. */
  revise({ raceFree, note }: Assurance): void {
    if (this.isRaceFree !== !raceFree) return;
    this.isRaceFree = raceFree;
    if (raceFree) this.context.notice('hold-regained', `This wait is now ${note}.`);
    else this.context.notice('hold-lost', note);
  }

  update(wanted: Wanted, assurance: Assurance): void {
    this.hide();
    this.show(wanted, assurance);
  }

  hide(): void {
    if (this.isShown && this.context.requests.initialize.supportsProgressReporting) {
      this.context.client.emit(new ProgressEndEvent(waitProgressId));
    }
    this.isShown = false;
  }
}
