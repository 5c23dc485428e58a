import type { Report } from '../../protocol/reports.js';
import { paint, print, setStatus } from './screen.js';
import { oneLine } from './text.js';

/** The status line that shows what we are waiting for, and for how long. It is hidden while a target is attached. */
export class WaitingLine {
  private target = '';
  private note = '';
  private attached = 0;
  private timer: NodeJS.Timeout | undefined;

  /**
   * `outlastsTargets` brings the line back when the last target exits. A wait with `all` or for assemblies needs that,
   * because such a wait is reported only once.
   */
  constructor(private outlastsTargets: boolean) {}

  onReport(report: Report): void {
    if (report.event === 'waiting') this.onWaiting(report);
    if (report.event === 'attached') this.attached++;
    if (report.event === 'exited') this.attached--;
    if (this.attached > 0) this.hide();
    else if (report.event === 'waiting' || (report.event === 'exited' && this.outlastsTargets)) this.show();
  }

  hide(): void {
    if (this.timer) setStatus();
    clearInterval(this.timer);
    this.timer = undefined;
  }

  /** The status line has no room for the report's note, so the note is printed above the line whenever it changes. */
  private onWaiting({ target, raceFree, note, assemblies }: Report & { event: 'waiting' }): void {
    const sentence = raceFree ? `This wait is ${note}.` : note;
    if (note !== this.note) print(paint('dim', oneLine(sentence), process.stderr), process.stderr);
    this.outlastsTargets ||= assemblies !== undefined;
    [this.target, this.note] = [oneLine(target), note];
  }

  private show(): void {
    const since = performance.now();
    const draw = (): void => {
      const seconds = Math.round((performance.now() - since) / 1000);
      const time = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
      const room = Math.max(10, (process.stderr.columns || 80) - `Waiting for …… ${time}^C `.length);
      const target = this.target.length > room ? `…${this.target.slice(-room)}` : this.target;
      setStatus(`Waiting for ${paint('bold', target, process.stderr)}… ${paint('dim', time, process.stderr)}`);
    };
    clearInterval(this.timer);
    this.timer = setInterval(draw, 1000);
    draw();
  }
}
