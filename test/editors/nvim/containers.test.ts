import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { service, suspended } from '../../containers/engine.js';
import { useEngine } from '../../containers/rig.js';
import { startNeovim } from './neovim.js';

describe('Neovim with a container', { tags: ['nvim', 'nvim-dap', 'podman'] }, () => {
  const useContainer = useEngine();

  test(':AttachProxyContainer offers those that run, and stops in the one that is chosen', async () => {
    const { engine, detached, cwd, at } = useContainer();
    symlinkSync(process.execPath, path.join(engine.bin, 'node'));
    const nvim = startNeovim(cwd, [process.env.ATTACH_PROXY_TEST_NVIM_DAP!], { PATH: engine.bin });
    await nvim.lua("require('attach-proxy').setup() vim.g.choice = 1");
    await nvim.command('AttachProxyContainer');
    await nvim.next('notify', 'No running container');

    await detached(suspended, ...service);
    await nvim.command('AttachProxyContainer');
    expect(await nvim.next('stopped')).toMatchObject(at('entry'));
    expect(nvim.warnings()).toEqual([]);
  });
});
