import * as vscode from 'vscode';
import { adapterFactory } from './adapter.js';
import { BreakInFiles } from './break-in-files.js';
import { debugType, justAttach } from './configurations.js';
import { DebugTerminals, terminalSession } from './debug-terminal.js';
import { Launcher } from './launcher.js';
import { installCommand, installNetcoredbg } from './netcoredbg.js';
import { cancelCommand, trackSession } from './tracker.js';

export function activate(context: vscode.ExtensionContext): void {
  const { commands, debug } = vscode;
  const launcher = new Launcher(context.workspaceState);
  const breakInFiles = new BreakInFiles();
  const cli = context.asAbsolutePath('dist/cli.js');
  const terminals = new DebugTerminals(cli);

  context.subscriptions.push(
    breakInFiles,
    terminals,
    debug.registerDebugAdapterDescriptorFactory(debugType, adapterFactory(cli)),
    debug.registerDebugAdapterTrackerFactory(debugType, {
      createDebugAdapterTracker: (session) =>
        trackSession(session, {
          chooseProject: () => launcher.chooseProject(session),
          async installNetcoredbg() {
            if (await installNetcoredbg(cli))
              await (session.name === terminalSession.name ? terminals.open() : launcher.attachAgain());
          },
        }),
    }),
    debug.registerDebugConfigurationProvider(debugType, {
      resolveDebugConfiguration(folder, given) {
        // F5 with no launch.json gives a configuration with no type.
        const configuration = given.type ? given : justAttach;
        launcher.remember(folder, configuration);
        return { ...configuration };
      },
      resolveDebugConfigurationWithSubstitutedVariables: (_, configuration) => breakInFiles.addTo(configuration),
    }),
    debug.registerDebugConfigurationProvider(
      debugType,
      { provideDebugConfigurations: () => [justAttach] },
      vscode.DebugConfigurationProviderTriggerKind.Dynamic,
    ),
    commands.registerCommand('attach-proxy.justAttach', () => launcher.justAttach()),
    commands.registerCommand('attach-proxy.waitForProcess', () => launcher.waitForProcess()),
    commands.registerCommand('attach-proxy.attachToContainer', () => launcher.attachToContainer()),
    commands.registerCommand('attach-proxy.attachAgain', () => launcher.attachAgain()),
    commands.registerCommand(DebugTerminals.command, () => terminals.open()),
    commands.registerCommand(BreakInFiles.command, () => breakInFiles.toggle()),
    commands.registerCommand(installCommand, () => installNetcoredbg(cli)),
    commands.registerCommand(cancelCommand, (session: vscode.DebugSession) => debug.stopDebugging(session)),
  );
}
