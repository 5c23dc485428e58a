import * as vscode from 'vscode';

/** Resolves with the action that the user chose, if any. */
export async function showFailure(message: string, ...actions: string[]): Promise<string | undefined> {
  // The message may quote another process's command line, and VS Code would turn `[text](command:…)` into a link.
  return vscode.window.showErrorMessage(message.replaceAll('](', '] ('), ...actions);
}
