import * as vscode from 'vscode';

/** Resolves with the action that the user chose, if any. */
export async function showFailure(message: string, ...actions: string[]): Promise<string | undefined> {
  // It may quote another process's command line, and a notification would make a link of `[text](command:…)`.
  return vscode.window.showErrorMessage(message.replaceAll('](', '] ('), ...actions);
}
