import { readFileSync } from 'node:fs';
import { attempt } from '../../../protocol/errors.js';
import { describeReport, type Report } from '../../../protocol/reports.js';
import type { Frame, Stop } from '../inspect.js';
import { printable } from './text.js';

/** How a headless run tells what happens. */
export interface Output {
  report(report: Report): void;
  stop(stop: Stop): void;
  /** What the target or the debugger has to say. */
  text(text: string): void;
}

export const jsonOutput: Output = {
  report: (report) => report.event !== 'commandExited' && console.log(JSON.stringify(report)),
  stop: (stop) => console.log(JSON.stringify({ event: 'stopped', ...stop })),
  text: (text) => process.stderr.write(printable(text)),
};

export const plainOutput: Output = {
  report(report) {
    if (report.event === 'commandExited') return;
    const isResult = report.event === 'trace';
    (isResult ? console.log : console.error)(printable(describeReport(report)));
  },
  stop({ pid, reason, frames, locals, exception }) {
    const { file, line } = frames.find((frame) => frame.file) ?? {};
    const source = file && line && attempt(() => readFileSync(file, 'utf8').split(/\r?\n/)[line - 1]);
    const lines = [
      `Stopped (${reason}) in pid ${pid}${exception ? `: ${exception.type}: ${exception.message}` : ''}`,
      ...(source ? [`  ${line} | ${source}`] : []),
      ...frames.map((frame) => `  at ${describeFrame(frame)}`),
      ...Object.entries(locals).map(([name, value]) => `  ${name} = ${value}`),
    ];
    console.log(printable(lines.join('\n')));
  },
  text: jsonOutput.text,
};

function describeFrame({ name, file, line }: Frame): string {
  return file ? `${name} in ${file}:${line}` : name;
}
