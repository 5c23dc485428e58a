import os from 'node:os';
import * as vscode from 'vscode';
import { findEngines } from '../../../adapter/containers/engine.js';
import { listContainers } from '../../../adapter/containers/list.js';
import { messageOf } from '../../../protocol/errors.js';
import { attachConfiguration } from './configurations.js';

const title = 'Attach to Container';
const another = { label: 'Wait for a container that is not running…', alwaysShow: true };

/** Resolves with undefined if the user chooses no container, or if an error was shown. */
export async function askForContainer(): Promise<vscode.DebugConfiguration | undefined> {
  try {
    const items = listContainers(findEngines(undefined, [], { cwd: os.homedir() })).then((running) => [
      ...running.map(({ name, image, status }) => ({ label: name, description: image, detail: status })),
      another,
    ]);
    const choice = await vscode.window.showQuickPick<vscode.QuickPickItem>(items, { title, matchOnDescription: true });
    const name =
      choice === another ? await vscode.window.showInputBox({ title, prompt: "The container's name" }) : choice?.label;
    const container = name?.trim();
    return container ? attachConfiguration(`Attach to ${container}`, { container }) : undefined;
  } catch (error) {
    return void vscode.window.showErrorMessage(messageOf(error));
  }
}
