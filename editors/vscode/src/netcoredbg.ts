import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import * as vscode from 'vscode';
import { showFailure } from './notifications.js';

export const installCommand = 'attach-proxy.installNetcoredbg';

const sourceSetting = 'the setting attach-proxy.netcoredbgSource';

/** Runs "attach-proxy install netcoredbg" for users who have only the extension. Returns whether it succeeded. */
export async function installNetcoredbg(cli: string): Promise<boolean> {
  const options = { location: vscode.ProgressLocation.Notification, title: 'Installing netcoredbg', cancellable: true };
  const outcome = await vscode.window.withProgress(options, (progress, token) => run(cli, progress, token));
  if (outcome === 'installed') void vscode.window.showInformationMessage('netcoredbg is installed.');
  if (typeof outcome === 'string') return outcome === 'installed';
  // A notification with no button is cut to one line, which would hide the advice at the end of the message.
  const wantsAnotherTry = await showFailure(outcome.failure.replace('--from FILE', sourceSetting), 'Try Again');
  return wantsAnotherTry ? installNetcoredbg(cli) : false;
}

function run(
  cli: string,
  progress: vscode.Progress<{ message: string }>,
  token: vscode.CancellationToken,
): Promise<'installed' | 'cancelled' | { failure: string }> {
  const source = vscode.workspace.getConfiguration('attach-proxy').get<string>('netcoredbgSource');
  const proxy = vscode.workspace.getConfiguration('http').get<string>('proxy');
  const installer = spawn(process.execPath, [cli, 'install', 'netcoredbg', ...(source ? [`--from=${source}`] : [])], {
    env: { ...process.env, ...(proxy && { https_proxy: proxy }), ELECTRON_RUN_AS_NODE: '1' },
    stdio: ['ignore', 'ignore', 'pipe'],
    windowsHide: true,
  });
  token.onCancellationRequested(() => installer.kill());

  // The installer prints where it downloads from, then its progress, and finally any error.
  const complaints: string[] = [];
  createInterface(installer.stderr).on('line', (line) => {
    if (/^Getting netcoredbg |^[\d.]+( of [\d.]+)? MB$/.test(line)) progress.report({ message: line });
    else complaints.push(line);
  });
  return new Promise((resolve) => {
    installer.on('error', ({ message }) => complaints.push(message));
    installer.on('close', (status) => {
      if (status === 0) resolve('installed');
      else if (token.isCancellationRequested) resolve('cancelled');
      else resolve({ failure: complaints.join(' ') || 'The install of netcoredbg was cut short. Try it again.' });
    });
  });
}
