import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { execa } from 'execa';
import { fingerprint } from '../../../scripts/fingerprint.js';
import { repo } from '../../support/fixtures.js';
import { installNode } from '../../support/runtimes.js';
import type { Sandbox } from '../../support/sandbox.js';

const rig = path.join(import.meta.dirname, 'rig');
/** code-server runs only on this major version of Node. */
const nodeVersion = '24.16.0';
const codeServer = path.join(rig, 'node_modules/code-server');

const settings = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'chat.disableAIFeatures': true,
  'editor.minimap.enabled': false,
  'editor.cursorBlinking': 'solid',
  'git.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
};

/** Installs the packaged extension into a real VS Code, and gives the function that serves that to a browser. */
export async function installVsCode(sandbox: Sandbox) {
  const [node] = await Promise.all([installNode(nodeVersion), installRig()]);
  const vsix = path.join(sandbox.folder, 'attach-proxy.vsix');
  await execa({ cwd: repo, preferLocal: true })`tsx scripts/vsix.ts ${vsix}`;

  const config = path.join(sandbox.folder, 'code-server.yaml');
  writeFileSync(config, 'auth: none\n');
  const start = (name: string, args: string[]) => {
    writeFileSync(path.join(sandbox.makeFolder(`${name}/User`), 'settings.json'), JSON.stringify(settings));
    const places = ['--user-data-dir', name, '--extensions-dir', 'extensions', '--config', config];
    const env = { HOME: sandbox.makeFolder('user'), EXTENSIONS_GALLERY: '{}' };
    const quiet = ['--disable-telemetry', '--disable-update-check'];
    return sandbox.start(node, [path.join(codeServer, 'out/node/entry.js'), ...places, ...quiet, ...args], { env });
  };
  const { exitCode, stdout, stderr } = await start('install', ['--install-extension', vsix]).ended;
  if (exitCode !== 0) throw new Error(`The extension did not install:\n${stdout}\n${stderr}`);

  return async ({ trusted }: { trusted: boolean }) => {
    const trust = trusted ? ['--disable-workspace-trust'] : [];
    const server = start(`trusted-${trusted}`, ['--bind-addr', '127.0.0.1:0', '--disable-proxy', ...trust]);
    const line = await server.lines.next((each) => each.includes('HTTP server listening'), 'its address');
    return new URL(/http:\S+/.exec(line)![0]).origin;
  };
}

async function installRig() {
  const stamp = path.join(rig, 'node_modules/.installed');
  const wanted = fingerprint([path.join(rig, 'package-lock.json')]);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return;
  await execa({ cwd: rig })`npm ci --ignore-scripts`;
  await execa({ cwd: path.join(codeServer, 'lib/vscode') })`npm install --omit=dev --ignore-scripts`;
  writeFileSync(stamp, wanted);
}
