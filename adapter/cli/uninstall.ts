import { existsSync, readdirSync, rmdirSync } from 'node:fs';
import path from 'node:path';
import { attempt, messageOf, ProxyError } from '../../protocol/errors.js';
import { parseName } from '../../protocol/handshake.js';
import { sweepLinks } from '../holds/links/link-files.js';
import { home, homeFolders, type HomeFolder } from '../support/places.js';
import { isOurInstall, sweepScratchFolders } from '../debuggers/install/stored.js';
import { paint, print } from '../terminal/screen.js';
import { oneLine } from '../terminal/text.js';
import { isAlive, platform } from '../platform/index.js';
import { removeTree } from '../support/remove.js';

/**
 * Picks out our own files in each subfolder of the home folder. ATTACH_PROXY_HOME may be any folder, so the user may
 * have a `hook` or `netcoredbg` folder of their own in it.
 */
const ownFiles: Record<HomeFolder, (names: string[]) => string[]> = {
  containers: (names) => names.filter((name) => /-claim-\d+-\d+/.test(name)),
  handshake: (names) => names.filter((name) => parseName(name.replace(/(\.p\d+)?\.tmp$/, ''))),
  hook: (names) => names.filter((name) => /^AttachProxy\.Hook\.dll(\.\d+\.tmp)?$/.test(name)),
  // `sweepLinks` has already removed our files here, along with the start-up links that led to them.
  links: () => [],
  netcoredbg: (names) => (isOurInstall() ? names : []),
};

const hookWarning =
  'If you have used "attach-proxy env", remove its hook from DOTNET_STARTUP_HOOKS in your shells and profiles, and run "dotnet build-server shutdown". .NET refuses to start a program whose startup hook is missing.';

/** Removes all that attach-proxy has stored, and nothing else. */
export function uninstall(): void {
  refuseWhileInUse();
  platform.gates?.sweep();
  sweepLinks();
  sweepScratchFolders();
  const hadHook = ownFiles.hook(namesIn('hook')).length > 0;
  const removed = homeFolders.filter(clear);
  for (const folder of removed) print(oneLine(`Removed ${path.join(home(), folder)}`));
  attempt(() => rmdirSync(home()));
  if (existsSync(home())) print(oneLine(`Kept ${home()}: what is left in it is not attach-proxy's.`));
  else print(oneLine(removed.length > 0 ? `Removed ${home()}` : `Nothing is stored in ${home()}.`));
  if (hadHook) print(paint('yellow', hookWarning, process.stderr), process.stderr);
}

function refuseWhileInUse(): void {
  const watch = namesIn('handshake')
    .map(parseName)
    .find((name) => name?.kind === 'watch' && isAlive(name));
  if (watch) throw new ProxyError('usage', `attach-proxy (pid ${watch.pid}) is waiting for a program. End it first.`);
}

/** Removes our files from the folder, and then the folder if it is empty. Returns whether the folder was removed. */
function clear(folder: HomeFolder): boolean {
  for (const name of ownFiles[folder](namesIn(folder))) {
    try {
      removeTree(path.join(home(), folder, name));
    } catch (error) {
      throw new ProxyError('install-failed', `${messageOf(error)}. End whatever is using that file, and try again.`);
    }
  }
  return attempt(() => (rmdirSync(path.join(home(), folder)), true)) ?? false;
}

function namesIn(folder: HomeFolder): string[] {
  return attempt(() => readdirSync(path.join(home(), folder))) ?? [];
}
