import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { attempt, ProxyError } from '../../../protocol/errors.js';
import { platform } from '../../platform/index.js';
import { privateFolder } from '../../platform/private-folder.js';
import { builtFile, home } from '../../support/places.js';
import { removeFile } from '../../support/remove.js';

export const hookAssembly = 'AttachProxy.Hook.dll';

/** The variables that switch the startup hook on. Other hooks in `environment` are kept. */
export function hookVariables(environment: NodeJS.ProcessEnv): {
  DOTNET_STARTUP_HOOKS: string;
  ATTACH_PROXY_HOME: string;
} {
  const others = (environment.DOTNET_STARTUP_HOOKS ?? '')
    .split(path.delimiter)
    .filter((hook) => hook !== '' && path.basename(hook) !== hookAssembly);
  return { DOTNET_STARTUP_HOOKS: [installHook(), ...others].join(path.delimiter), ATTACH_PROXY_HOME: home() };
}

/** A build server that is already running has no hook. These variables make a build bypass it without stopping it. */
export const noBuildServers = {
  MSBUILDDISABLENODEREUSE: '1',
  DOTNET_CLI_USE_MSBUILD_SERVER: '0',
  UseSharedCompilation: 'false',
};

/** The path of the hook assembly, if the process has loaded it. */
export function hookIn(pid: number): string | undefined {
  return platform.processes.librariesOf?.(pid).find((file) => path.basename(file) === hookAssembly);
}

/** Returns undefined if the process's variables cannot be read. */
export function hasHookVariables(pid: number): boolean | undefined {
  const environment = platform.processes.environmentOf?.(pid);
  if (!environment) return undefined;
  return environment.ATTACH_PROXY_HOME === home() && Boolean(environment.DOTNET_STARTUP_HOOKS?.includes(hookAssembly));
}

/** Whether a hook in that process would look for proxies in our `home()`. */
export function looksForProxiesHere(pid: number): boolean {
  const { ATTACH_PROXY_HOME, HOME = os.homedir() } = platform.processes.environmentOf?.(pid) ?? process.env;
  return path.resolve(ATTACH_PROXY_HOME || path.join(HOME, '.attach-proxy')) === home();
}

/**
 * Copies the hook into `home()` and returns the copy's path. A runtime refuses to start if a hook is missing, so
 * variables and links must name a copy that survives an update or a removal of this installation.
 */
export function installHook(): string {
  const installed = path.join(privateFolder('hook'), hookAssembly);
  if (installed.includes(path.delimiter)) {
    const message = `The startup hook cannot be loaded from ${installed}, because of the "${path.delimiter}" in that path. Set ATTACH_PROXY_HOME to another folder.`;
    throw new ProxyError('usage', message);
  }
  const bytes = readFileSync(builtFile(`hook/${hookAssembly}`));
  if (attempt(() => readFileSync(installed))?.equals(bytes)) return installed;

  const draft = `${installed}.${process.pid}.tmp`;
  try {
    writeFileSync(draft, bytes);
    renameSync(draft, installed);
  } catch (error) {
    removeFile(draft);
    // Windows cannot replace an assembly that is loaded. The older hook speaks the same handshake, so it will do.
    if (!existsSync(installed)) throw error;
  }
  return installed;
}
