import * as vscode from 'vscode';
import { customRequests } from '../../../protocol/reports.js';
import { debugType } from './configurations.js';

/** Keeps the list of files in which every method breaks, and applies it to running and future sessions. */
export class BreakInFiles implements vscode.Disposable {
  static readonly command = 'attach-proxy.toggleBreakInFile';
  private readonly files = new Map<string, boolean>();
  private readonly sessions = new Set<vscode.DebugSession>();
  /** These breakpoints have no dot in the editor's margin, so a status bar item shows that they are on. */
  private readonly item = vscode.window.createStatusBarItem('breakInFile', vscode.StatusBarAlignment.Left);
  private readonly listeners = [
    vscode.debug.onDidStartDebugSession((session) => session.type === debugType && this.follow(session)),
    vscode.debug.onDidTerminateDebugSession((session) => this.sessions.delete(session)),
    vscode.window.onDidChangeActiveTextEditor(() => this.showState()),
  ];

  constructor() {
    this.item.name = 'Attach Proxy: Break on Every Method';
    this.item.text = '$(debug-breakpoint-function) Break on every method';
    this.item.tooltip = 'Every method in this file breaks. Click to switch that off.';
    this.item.command = BreakInFiles.command;
  }

  async toggle(): Promise<void> {
    const file = currentFile();
    if (!file) return void vscode.window.showErrorMessage('Open a saved source file first.');
    this.files.set(file, !this.files.get(file));
    await Promise.all([...this.sessions].map((session) => this.tell(session)));
    this.showState();
  }

  addTo(configuration: vscode.DebugConfiguration): vscode.DebugConfiguration {
    const given: unknown = configuration.breakInFiles ?? [];
    const files = [...this.files.keys()].filter((file) => this.files.get(file));
    // A value that is not a list is passed on unchanged, so that attach-proxy reports the error.
    return Array.isArray(given) ? { ...configuration, breakInFiles: [...given, ...files] } : configuration;
  }

  dispose(): void {
    vscode.Disposable.from(this.item, ...this.listeners).dispose();
  }

  private async follow(session: vscode.DebugSession): Promise<void> {
    this.sessions.add(session);
    // A restarted session gets the configuration of its first start, whose list of files may be out of date.
    await this.tell(session);
  }

  /** Failures are ignored, since a session that is ending may refuse the request. */
  private async tell(session: vscode.DebugSession): Promise<void> {
    await Promise.allSettled(
      [...this.files].map(([file, enabled]) => session.customRequest(customRequests.breakInFile, { file, enabled })),
    );
  }

  private showState(): void {
    const file = currentFile();
    if (file && this.files.get(file)) this.item.show();
    else this.item.hide();
  }
}

function currentFile(): string | undefined {
  const uri = vscode.window.activeTextEditor?.document.uri;
  return uri?.scheme === 'file' ? uri.fsPath : undefined;
}
