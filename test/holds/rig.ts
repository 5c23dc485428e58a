import { readFileSync, writeFileSync } from 'node:fs';
import { startHeadless } from '../support/cli.js';
import type { Fixture } from '../support/fixtures.js';
import { writeFiles } from '../support/projects.js';
import type { Sandbox } from '../support/sandbox.js';
import { useSandbox } from '../support/use-sandbox.js';

export const noVariables = { env: { ATTACH_PROXY_HOME: undefined } };

/** `leased` links are those of Linux, `symbolic` those of macOS and musl, and `plain` those of most Windows machines. */
export function useSandboxWithLinks(form: string) {
  const sandbox = useSandbox();
  if (form !== 'leased') sandbox.env.ATTACH_PROXY_WATCHER = 'poll';
  if (form === 'plain') preload(sandbox, `require('fs').symlinkSync = () => { throw new Error('EPERM'); };`);
  return sandbox;
}

/** Has each Node of the sandbox run this code first, to bring about a fault that this machine does not have. */
export function preload(sandbox: Sandbox, code: string) {
  writeFiles(sandbox, { 'preload.cjs': code });
  sandbox.env.NODE_OPTIONS = `--require ${sandbox.folder}/preload.cjs`;
}

export async function startWaiting(sandbox: Sandbox, ...args: string[]) {
  const proxy = startHeadless(sandbox, ['--wait', ...args]);
  return { ...proxy, waiting: await proxy.next('waiting') };
}

/** The next notice with this code. */
export async function nextNotice({ lines }: ReturnType<typeof startHeadless>, code: string) {
  return JSON.parse(await lines.next((line) => JSON.parse(line).code === code, `a "${code}" notice`));
}

export function configure({ exe }: Fixture, configProperties: object) {
  const config = JSON.parse(readFileSync(`${exe}.runtimeconfig.json`, 'utf8'));
  Object.assign(config.runtimeOptions, { configProperties });
  writeFileSync(`${exe}.runtimeconfig.json`, JSON.stringify(config));
}

export const switchHooksOff = (program: Fixture) =>
  configure(program, { 'System.StartupHookProvider.IsSupported': false });
