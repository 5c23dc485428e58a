import { isatty } from 'node:tty';
import { errorCodes, ProxyError } from '../../protocol/errors.js';
import type { AttachOptions } from '../../protocol/options.js';
import type { BreakOptions } from '../client/break-options.js';
import { Client } from '../client/client.js';
import { unattended, type Driver } from '../client/driver.js';
import { localSession } from '../client/local-session.js';
import { parseRunCommand, readsInput } from '../containers/run-command.js';
import { debuggerOutput, outputFor } from './output.js';
import { canRedraw } from './screen.js';
import type { ListenOptions } from '../servers/listen/takeover.js';
import { WaitingLine } from './waiting-line.js';

export interface RunOptions {
  attach: AttachOptions;
  breaks: BreakOptions;
  json: boolean;
  debugOutput: boolean;
  /** The port and token with which an editor can take over the session. */
  listen?: ListenOptions;
}

export interface Signals {
  /** Runs the action when attach-proxy is told to end. */
  onEnd(action: () => void): void;
  /** Called first on Ctrl-C. Unless it returns true, attach-proxy ends. */
  onInterrupt?: () => boolean;
}

/** Waits, attaches and shows each stop. Resolves with the exit status. */
export async function runInTerminal(options: RunOptions, signals: Signals): Promise<number> {
  const { attach, breaks, json, listen } = options;
  const output = outputFor(json);
  const hasPrompt = !json && !listen && isatty(0) && isatty(1);
  const input = inputFor(attach, hasPrompt);
  const driver = await chooseDriver(options, hasPrompt);
  // A command shares the terminal, and a line that is redrawn would wipe what it prints.
  const isLive = !json && !attach.command && canRedraw(process.stderr);
  const waitingLine = isLive ? new WaitingLine(attach.all ?? false) : undefined;
  // MSBuild's live display would go on redrawing itself over the prompt.
  const env = hasPrompt ? { MSBUILDTERMINALLOGGER: process.env.MSBUILDTERMINALLOGGER ?? 'off' } : undefined;
  const printOutput = debuggerOutput(output, options.debugOutput);
  let status: number | undefined;

  const client = new Client(() => localSession([input, json ? 2 : 1, 2]), { ...attach, env }, breaks, {
    onReport(report, peer) {
      if (report.event === 'error') status ??= errorCodes[report.code].status;
      if (report.event === 'commandExited') status ??= report.exitCode;
      driver.onReport?.(report, peer);
      if (!waitingLine || report.event !== 'waiting') output.report(report);
      waitingLine?.onReport(report);
    },
    hasOneSession: listen !== undefined,
    onStopped: (body, peer) => driver.onStopped(body, peer),
    onEvent(event, peer) {
      if (event.event === 'output') printOutput(event.body);
      driver.onEvent?.(event, peer);
    },
  });
  driver.start?.(client);
  signals.onInterrupt = () => driver.onInterrupt?.() ?? false;
  signals.onEnd(() => void client.close());
  await client.ended;
  waitingLine?.hide();
  await driver.close?.();
  return status ?? 0;
}

/** Returns the command's standard input. A container engine reads its input all the time, so the prompt gets no keys. */
function inputFor({ command = [], containerEngine }: AttachOptions, hasPrompt: boolean): 0 | 'ignore' {
  const run = parseRunCommand(command, containerEngine);
  if (!run) return 0;
  if (!readsInput(run)) return 'ignore';
  if (!hasPrompt) return 0;
  const cure = `Leave out -i, or add -d and run "${run.program} attach" in another terminal.`;
  throw new ProxyError('usage', `With -i, the container would take the keys that are meant for the prompt. ${cure}`);
}

async function chooseDriver({ attach, breaks, json, listen }: RunOptions, hasPrompt: boolean): Promise<Driver> {
  const cwd = attach.cwd ?? '.';
  if (listen)
    return (await import('../servers/listen/takeover.js')).Takeover.open(listen, { breaks, cwd }, outputFor(json));
  if (hasPrompt) return new (await import('./prompt/prompt.js')).Prompt(breaks, attach);
  return unattended(outputFor(json).stop);
}
