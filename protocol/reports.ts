import path from 'node:path';
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Event } from './connection.js';
import type { ErrorCode } from './errors.js';

export type Hold = 'gate' | 'hook' | 'agent' | 'none';

/** Whether a program that starts now is sure to be held. `note` says so in a few words, or how to make it so. */
export interface Assurance {
  raceFree: boolean;
  note: string;
}

/** What a session tells its client beyond plain DAP. */
export type Report =
  | ({ event: 'waiting'; target: string; assemblies?: string[] } & Assurance)
  | {
      event: 'attached';
      pid: number;
      program: string;
      assembly?: string;
      hold: Hold;
      debugger: string;
      container?: string;
    }
  | { event: 'trace'; pid: number; file: string; line: number; message: string }
  | { event: 'notice'; code: NoticeCode; message: string; file?: string }
  | { event: 'exited'; pid: number; exitCode?: number }
  | { event: 'commandExited'; exitCode: number }
  | { event: 'error'; code: ErrorCode; message: string; option?: string };

/** What a notice is about. The codes are public, and never change; the messages may. */
export type NoticeCode =
  | 'already-running'
  | 'attach-failed'
  | 'breakpoint-late'
  | 'breakpoint-unbound'
  | 'breakpoint-unreached'
  | 'column-ignored'
  | 'command-interrupted'
  | 'command-left-running'
  | 'condition-failed'
  | 'container-absent'
  | 'debugger-answered-early'
  | 'debugger-changed'
  | 'debugger-left-running'
  | 'editor-awaited'
  | 'editor-joined'
  | 'ended-first'
  | 'exception-unreached'
  | 'foreign-process'
  | 'foreign-project'
  | 'hold-added'
  | 'hold-lost'
  | 'hold-regained'
  | 'hooks-off'
  | 'image-missing'
  | 'lambda-on-line'
  | 'loaded-again'
  | 'native-aot'
  | 'no-child-session'
  | 'no-entry-line'
  | 'no-gate'
  | 'no-hot-reload'
  | 'no-process-table'
  | 'not-held'
  | 'optimized-code'
  | 'passed-over'
  | 'source-map-needed'
  | 'source-mapped'
  | 'suspended'
  | 'undebugged'
  | 'unowned-file'
  | 'waits-for-ever';

/** Tells the user something that does not end the session. `file` is the source file that it is about, if any. */
export type Notify = (code: NoticeCode, message: string, file?: string) => void;

/** The requests that a session understands beyond plain DAP. */
export const customRequests = {
  /** `{ file, enabled? }`: breaks at the start of every method in the file. Toggles unless `enabled` is given. */
  breakInFile: 'attachProxy/breakInFile',
  /** `{ stopCommand? }`: detaches and stops waiting, but keeps the session open until `command` has ended. */
  detach: 'attachProxy/detach',
};

/** A report travels as an `output` event, so that any client shows its text and ours can read its data. */
export function reportEvent(report: Report): Event {
  const body: DebugProtocol.OutputEvent['body'] = {
    category: report.event === 'error' ? 'stderr' : 'console',
    output: `${describeReport(report)}\n`,
    data: { attachProxy: report },
    ...(report.event === 'trace' && {
      source: { name: path.win32.basename(report.file), path: report.file },
      line: report.line,
    }),
  };
  return { event: 'output', body };
}

export function reportIn({ event, body }: Event): Report | undefined {
  return event === 'output' ? body?.data?.attachProxy : undefined;
}

const holdPhrases: Record<Hold, string> = {
  gate: 'held at start-up',
  hook: 'held by the startup hook',
  agent: 'held in its wait loop',
  none: 'already running',
};

export function describeReport(report: Report): string {
  switch (report.event) {
    case 'waiting':
      return `Waiting for ${report.target}… ${report.raceFree ? `(${report.note})` : report.note}`;
    case 'attached':
      return describeAttach(report);
    case 'trace':
      return `${report.file}:${report.line}: ${report.message}`;
    case 'exited':
      return `Process ${report.pid} exited${report.exitCode === undefined ? '' : ` with code ${report.exitCode}`}.`;
    case 'commandExited':
      return `The command exited with code ${report.exitCode}.`;
    case 'notice':
    case 'error':
      return report.message;
  }
}

function describeAttach(report: Report & { event: 'attached' }): string {
  const { pid, program, assembly, hold, debugger: name, container } = report;
  const isLoader = assembly !== undefined && assembly.toLowerCase() !== path.parse(program).name.toLowerCase();
  const how = !isLoader
    ? holdPhrases[hold]
    : hold === 'none'
      ? `which has loaded ${assembly}`
      : `held as it loads ${assembly}`;
  return `Attached to ${path.basename(program)} (pid ${pid}${container ? ` in ${container}` : ''}, ${how}) with ${name === 'builtin' ? 'the built-in debugger' : name}.`;
}
