import os from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';

/** Runs attach-proxy with the editor's own Node, in the folder that a configuration's paths are relative to. */
export function adapterFactory(cli: string): vscode.DebugAdapterDescriptorFactory {
  return {
    createDebugAdapterDescriptor: (session) =>
      new vscode.DebugAdapterExecutable(process.execPath, [cli], {
        cwd: folderOf(session),
        env: { ELECTRON_RUN_AS_NODE: '1' },
      }),
  };
}

function folderOf(session: vscode.DebugSession): string {
  const folder = session.workspaceFolder ?? vscode.workspace.workspaceFolders?.[0];
  if (folder) return folder.uri.fsPath;
  const file = vscode.window.activeTextEditor?.document.uri;
  return file?.scheme === 'file' ? path.dirname(file.fsPath) : os.homedir();
}
