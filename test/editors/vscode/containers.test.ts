import { describe, expect, onTestFinished, test } from 'vitest';
import { service, suspended } from '../../containers/engine.js';
import { useEngine } from '../../containers/rig.js';
import { installVsCode } from './server.js';
import { launchBrowser, Workbench } from './workbench.js';

describe('VS Code with a container', { tags: ['chromium', 'micromamba', 'podman'], timeout: 900_000 }, () => {
  const useContainer = useEngine();

  test('Attach to Container offers those that run, and stops in the one that is chosen', async () => {
    const { sandbox, detached, name, cwd, at } = useContainer();
    // Without this, VS Code takes PATH from a login shell, and would find the machine's own engines.
    sandbox.env.VSCODE_CLI = '1';
    const browser = await launchBrowser(sandbox.makeFolder('browser'));
    onTestFinished(() => browser.close());
    const serve = await installVsCode(sandbox);
    await detached(suspended, ...service);
    const code = await Workbench.open(browser, await serve({ trusted: true }), cwd);

    await code.run('Attach Proxy: Attach to Container');
    await code.pick(name);
    expect(await code.stoppedAt(at('entry').line)).toContain('Program.cs');
    await code.see('.editor-instance .view-line', '@entry');
  });
});
