import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { Event, Request } from '../../../protocol/connection.js';
import { reportIn } from '../../../protocol/reports.js';
import { showFailure } from './notifications.js';

export const cancelCommand = 'attach-proxy.cancelWait';

/** A command that some errors recommend. Users who have only the extension cannot run it, so they get a button. */
const installAdvice = 'attach-proxy install netcoredbg';

/** What the buttons on an error notification do. */
export interface Cures {
  chooseProject(): Promise<void>;
  installNetcoredbg(): Promise<void>;
}

type Response = DebugProtocol.Response;

/** Shows a session's wait in the status bar, and its errors as notifications, since the Debug Console may be closed. */
export function trackSession(session: vscode.DebugSession, cures: Cures): vscode.DebugAdapterTracker {
  let waiting: vscode.StatusBarItem | undefined;
  let stops = 0;
  const endWait = (): void => void waiting?.dispose();
  return {
    onWillReceiveMessage({ command, arguments: args }: Request) {
      // With progress events the wait would be shown twice, and its notification would cover the terminal throughout.
      if (command === 'initialize' && args) args.supportsProgressReporting = false;
    },
    onDidSendMessage(message: Event & Response) {
      if (isRefusedForNetcoredbg(message)) {
        // VS Code's own dialog would offer nothing but to open launch.json.
        message.body.error.showUser = false;
        void showError({ message: message.message! }, cures);
      }
      const report = reportIn(message);
      if (report?.event === 'waiting' || report?.event === 'attached') endWait();
      if (report?.event === 'waiting') waiting = showWait(session, report.target);
      else if (report?.event === 'error') void showError(report, cures);
      else if (message.event === 'stopped' && stops++ === 0) showDebugView();
    },
    onWillStopSession: endWait,
    onExit: endWait,
  };
}

function showWait(session: vscode.DebugSession, target: string): vscode.StatusBarItem {
  const item = vscode.window.createStatusBarItem(vscode.StatusBarAlignment.Left);
  item.name = 'Attach Proxy: Wait';
  item.text = `$(watch) Waiting for ${target.replaceAll('$(', '\\$(')}`;
  item.tooltip = 'Click to stop waiting.';
  item.backgroundColor = new vscode.ThemeColor('statusBarItem.warningBackground');
  item.command = { title: 'Stop Waiting', command: cancelCommand, arguments: [session] };
  item.show();
  return item;
}

/** VS Code opens the debug view by itself only at a breakpoint, and the stop on attach is not a breakpoint. */
function showDebugView(): void {
  if (vscode.workspace.getConfiguration('debug').get('openDebug') !== 'openOnDebugBreak') return;
  void vscode.commands.executeCommand('workbench.view.debug');
}

function isRefusedForNetcoredbg({ type, command, message }: Response): boolean {
  return type === 'response' && command === 'attach' && (message?.includes(installAdvice) ?? false);
}

async function showError({ message, option }: { message: string; option?: string }, cures: Cures): Promise<void> {
  const actions = new Map<string, () => Promise<void>>();
  if (option === 'project') actions.set('Choose Project', cures.chooseProject);
  if (message.includes(installAdvice)) actions.set('Install netcoredbg', cures.installNetcoredbg);
  const summary = message
    .replace(installAdvice, 'Attach Proxy: Install netcoredbg')
    // Keep only the first line, because a notification joins all lines together.
    .replace(/[.:]?\n.*/s, '. The Debug Console has more.');
  const chosen = await showFailure(summary, ...actions.keys());
  if (chosen) await actions.get(chosen)?.();
}
