import path from 'node:path';
import * as vscode from 'vscode';
import { attachConfiguration, justAttach } from './configurations.js';
import { askForContainer } from './containers.js';
import { terminalSession } from './debug-terminal.js';

interface Attach {
  folder?: string;
  configuration: vscode.DebugConfiguration;
}

/** The commands that start a session. The last process name and configuration are kept when the window closes. */
export class Launcher {
  constructor(private readonly memory: vscode.Memento) {}

  async justAttach(): Promise<void> {
    if (!vscode.workspace.workspaceFolders?.length) {
      return void vscode.window.showErrorMessage('Open the folder of a .NET project first, or use Wait for Process.');
    }
    const folder = currentFolder() ?? (await vscode.window.showWorkspaceFolderPick());
    if (folder) await vscode.debug.startDebugging(folder, justAttach);
  }

  async waitForProcess(): Promise<void> {
    const answer = await vscode.window.showInputBox({
      title: 'Wait for Process',
      prompt: 'The name or path of a .NET program. * and ? are wildcards.',
      placeHolder: 'MyApp',
      value: this.memory.get<string>('processName'),
    });
    const processName = answer?.trim();
    if (!processName) return;
    await this.memory.update('processName', processName);
    await vscode.debug.startDebugging(currentFolder(), attachConfiguration(`Wait for ${processName}`, { processName }));
  }

  async attachToContainer(): Promise<void> {
    const configuration = await askForContainer();
    if (configuration) await vscode.debug.startDebugging(currentFolder(), configuration);
  }

  async attachAgain(): Promise<void> {
    const last = this.memory.get<Attach>('lastAttach');
    if (!last) return this.justAttach();
    const folder = vscode.workspace.workspaceFolders?.find(({ uri }) => uri.toString() === last.folder);
    await vscode.debug.startDebugging(folder, last.configuration);
  }

  /** Starts over with a project of the user's choice, after a session could not tell which was meant. */
  async chooseProject({ workspaceFolder, configuration }: vscode.DebugSession): Promise<void> {
    const pattern = '**/*.{csproj,fsproj,vbproj}';
    const files = await vscode.workspace.findFiles(
      workspaceFolder ? new vscode.RelativePattern(workspaceFolder, pattern) : pattern,
    );
    const items = files
      .map((uri) => ({ label: path.parse(uri.fsPath).name, description: vscode.workspace.asRelativePath(uri), uri }))
      .sort((a, b) => a.label.localeCompare(b.label));
    const placeHolder =
      items.length > 0 ? 'The project whose program to wait for' : 'There is no project in this folder';
    const choice = await vscode.window.showQuickPick(items, { placeHolder, matchOnDescription: true });
    if (!choice) return;
    // Prefer the configuration as the user wrote it, so that Attach Again keeps no values filled in for one session.
    const last = this.memory.get<Attach>('lastAttach')?.configuration;
    const given = last?.name === configuration.name ? last : configuration;
    const chosen = { ...given, name: `Wait for ${choice.label}`, project: choice.uri.fsPath };
    await vscode.debug.startDebugging(workspaceFolder, chosen);
  }

  remember(folder: vscode.WorkspaceFolder | undefined, configuration: vscode.DebugConfiguration): void {
    const isChildSession = 'handoff' in configuration;
    if (isChildSession || configuration.name === terminalSession.name) return;
    void this.memory.update('lastAttach', { folder: folder?.uri.toString(), configuration } satisfies Attach);
  }
}

function currentFolder(): vscode.WorkspaceFolder | undefined {
  const folders = vscode.workspace.workspaceFolders;
  if (folders?.length === 1) return folders[0];
  const file = vscode.window.activeTextEditor?.document.uri;
  return file && vscode.workspace.getWorkspaceFolder(file);
}
