import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import * as vscode from 'vscode';
import { messageOf } from '../../../protocol/errors.js';
import { attachConfiguration } from './configurations.js';

/**
 * No target is named, so the breakpoints decide which processes are debugged. `onlyHooked` limits that to processes
 * with the startup hook, which the terminal's variables turn on.
 */
export const terminalSession = attachConfiguration('.NET Debug Terminal', {
  assembly: [],
  all: true,
  onlyHooked: true,
  breakOnAttach: 'never',
});

/** Terminals in which any .NET program stops at the workspace's breakpoints. One debug session serves them all. */
export class DebugTerminals implements vscode.Disposable {
  static readonly command = 'attach-proxy.debugTerminal';
  private readonly terminals = new Set<vscode.Terminal>();
  private session: vscode.DebugSession | undefined;
  private readonly listeners = [
    vscode.debug.onDidStartDebugSession((session) => session.name === terminalSession.name && (this.session = session)),
    vscode.debug.onDidTerminateDebugSession((session) => session === this.session && (this.session = undefined)),
    vscode.window.onDidCloseTerminal((terminal) => this.onClosed(terminal)),
  ];

  constructor(private readonly cli: string) {}

  async open(): Promise<void> {
    try {
      const env = await this.hookVariables();
      const folder = vscode.workspace.workspaceFolders?.[0];
      // The session is mostly idle, and should not take over the window until something stops.
      const quietly = { suppressDebugToolbar: true, suppressDebugStatusbar: true, suppressDebugView: true };
      const configuration = { ...terminalSession, internalConsoleOptions: 'neverOpen' };
      if (!this.session && !(await vscode.debug.startDebugging(folder, configuration, quietly))) return;
      const iconPath = new vscode.ThemeIcon('debug');
      const terminal = vscode.window.createTerminal({ name: terminalSession.name, env, iconPath, isTransient: true });
      this.terminals.add(terminal);
      terminal.show();
    } catch (error) {
      void vscode.window.showErrorMessage((error as { stderr?: string }).stderr || messageOf(error));
    }
  }

  dispose(): void {
    vscode.Disposable.from(...this.listeners).dispose();
  }

  private async hookVariables(): Promise<Record<string, string>> {
    const args = [this.cli, 'env', '--json', '--no-build-servers'];
    const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
    return JSON.parse((await promisify(execFile)(process.execPath, args, { env })).stdout);
  }

  private onClosed(terminal: vscode.Terminal): void {
    const wasLast = this.terminals.delete(terminal) && this.terminals.size === 0;
    if (wasLast && this.session) void vscode.debug.stopDebugging(this.session);
  }
}
