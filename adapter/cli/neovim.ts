import { copyFileSync, mkdirSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { messageOf, ProxyError } from '../../protocol/errors.js';
import { platform } from '../platform/index.js';
import { builtFile } from '../support/places.js';
import { print } from '../terminal/screen.js';
import { oneLine } from '../terminal/text.js';

/** Copies the module into Neovim's data folder. Its own path cannot be used, as a .NET tool moves with each version. */
export function installNeovimModule(): void {
  const source = builtFile('../editors/nvim/lua/attach-proxy');
  // `site` stays on the runtime path even under a plugin manager that resets the path.
  const folder = path.join(platform.conventions.neovimDataFolder(), 'site/lua/attach-proxy');
  try {
    mkdirSync(folder, { recursive: true });
    for (const name of readdirSync(source)) copyFileSync(path.join(source, name), path.join(folder, name));
  } catch (error) {
    const message = `The Neovim module could not be copied: ${messageOf(error)}. Add ${path.join(source, '../..')} to Neovim's runtimepath instead.`;
    throw new ProxyError('install-failed', message);
  }
  print(oneLine(`Copied the Neovim module to ${folder}`));
  print("Add this line to your init.lua, after nvim-dap is loaded: require('attach-proxy').setup()");
}
