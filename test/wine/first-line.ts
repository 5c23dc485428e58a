import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { startHeadless } from '../support/cli.js';
import { until } from '../support/leftovers.js';
import { devFileOf, writeDevFile } from '../support/links.js';
import { hasLink, onLinux, stageBlink, startUnrelated } from './programs.js';
import type { WineSandbox } from './rig/wine-sandbox.js';

/**
 * Throws unless `--wait Blink.exe` stops a run that something else starts on its first line, and lets it finish. The
 * proxy is frozen until the program waits for it.
 */
export async function catchUnrelatedRun(wine: WineSandbox, hasDevFile: boolean) {
  const blink = await stageBlink(wine, 'my app/bin/Debug');
  const original = hasDevFile && writeDevFile(onLinux(wine, blink));
  const proxy = startHeadless(wine, ['--wait', 'Blink.exe', '--match-args', wine.token, '--debugger-timeout', '90']);
  assert.equal((await proxy.next('waiting')).raceFree, true);

  wine.killProxies('SIGSTOP');
  const target = startUnrelated(wine, blink.exe);
  const isOffered = () => readdirSync(`${wine.folder}/home/handshake`).some((name) => /^hook-.*\d$/.test(name));
  await until('the program waits or has ended', () => isOffered() || target.child.exitCode !== null, 90_000);
  wine.killProxies('SIGCONT');

  assert.deepEqual(await target.ended, { exitCode: 7, signal: null, stdout: 'blink 42', stderr: '' });
  const { reason, frames } = await proxy.next('stopped');
  assert.deepEqual({ reason, file: frames[0].file, line: frames[0].line }, { reason: 'entry', ...blink.at('entry') });
  assert.equal((await proxy.ended).exitCode, 0);
  assert.deepEqual([proxy.events('notice'), hasLink(wine, blink)], [[], false]);
  if (original) assert.deepEqual(devFileOf(onLinux(wine, blink)), original);
}
