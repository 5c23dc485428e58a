import { existsSync } from 'node:fs';
import { describeReport, type Report } from '../../protocol/reports.js';
import { loopback, type Address } from '../servers/server.js';
import type { Frame, Stop } from '../client/inspect.js';
import { mayHaveMore } from '../client/inspect-stack.js';
import { foldFrames } from './fold-frames.js';
import { paint, print, write } from './screen.js';
import { sourceLines } from './source.js';
import { jsonLine, oneLine, printable } from './text.js';

/** Prints what happens in a session, as plain text or as JSON. */
export interface Output {
  report(report: Report): void;
  /** `texts` maps a path to its source text, for the sources that do not exist as files. */
  stop(stop: Stop, texts?: Map<string, string>): void;
  listening(address: Address): void;
  /** Prints text that the debugger has sent. */
  text(text: string): void;
}

export function outputFor(json: boolean | undefined): Output {
  return json ? jsonOutput : plainOutput;
}

/**
 * Returns a function that prints a debugger's `output` events. The program's own text is hidden unless `showsAll` is
 * set, because most programs send the debugger the same lines that they write to the console.
 */
export function debuggerOutput(
  output: Output,
  showsAll: boolean,
): (body: { category?: string; output: string }) => void {
  let hasHinted = false;
  return ({ category, output: text }) => {
    if (category === 'telemetry') return;
    if (category !== 'stdout' || showsAll) return output.text(text);
    if (!hasHinted) output.text('The program is sending text to its debugger. Add --debug-output to see it.\n');
    hasHinted = true;
  };
}

const jsonOutput: Output = {
  report: (report) => report.event !== 'commandExited' && print(jsonLine(report)),
  stop: (stop) => print(jsonLine({ event: 'stopped', ...stop })),
  listening: ({ protocol, ...rest }) => print(jsonLine({ event: 'listening', protocol, host: loopback, ...rest })),
  text: (text) => write(printable(text), process.stderr),
};

/** Results go to standard output, and the rest to standard error. */
const plainOutput: Output = {
  report(report) {
    if (report.event === 'commandExited') return;
    const text = describeReport(report);
    if (report.event === 'trace') return print(oneLine(text));
    const style = report.event === 'error' ? 'red' : report.event === 'notice' ? 'yellow' : 'dim';
    print(paint(style, style === 'dim' ? oneLine(text) : printable(text), process.stderr), process.stderr);
  },
  stop({ pid, reason, frames, locals, exception }, texts) {
    const { file, line } = frames.find((frame) => frame.file) ?? {};
    const source = file && line && sourceLines(file, texts?.get(file))?.[line - 1];
    const lines = [
      `Stopped (${reason}) in pid ${pid}${exception ? `: ${exception.type}: ${exception.message}` : ''}`,
      ...(source ? [`  ${line} | ${source}`] : []),
      ...foldFrames(frames, (frame) => hasSource(frame) || Boolean(texts?.has(frame.file!)), 0, describeFrame).map(
        (row) => ('folded' in row ? `  ${row.folded}` : `  at ${describeFrame(row.frame)}`),
      ),
      ...(mayHaveMore(frames) ? ['  … and any further frames'] : []),
      ...Object.entries(locals).map(([name, value]) => `  ${name} = ${value}`),
    ];
    print(lines.map(oneLine).join('\n'));
  },
  listening({ protocol, port, token }) {
    print(`Listening on ${protocol}://${loopback}:${port}${token ? ` with the token ${token}` : ''}`);
  },
  text: jsonOutput.text,
};

/** Packages often have symbols that name files on the machine that built them. */
function hasSource({ file }: Frame): boolean {
  return file !== undefined && existsSync(file);
}

function describeFrame({ name, file, line }: Frame): string {
  return file ? `${name} in ${file}:${line}` : name;
}
