import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { startHeadless } from '../test/support/cli.js';
import { devFileOf, writeDevFile } from '../test/support/links.js';
import { buildBlink } from '../test/support/programs.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { inSandbox, rate, scaled, type Figure } from './measure.js';

const frozenMilliseconds = 400;

export async function* frozenRates(): AsyncGenerator<Figure> {
  for (const [name, runs, atOnce, hasDevFile] of [
    ['', 100, 1, false],
    [', four at once', 100, 4, false],
    [", with the .NET 11 SDK's dev file", 200, 1, true],
  ] as const) {
    const rounds = scaled(runs / atOnce);
    const caught = await inSandbox((sandbox) => startWhileFrozen(sandbox, rounds, atOnce, hasDevFile));
    yield rate(`The proxy frozen for 400 ms${name}`, caught, rounds * atOnce, 'all');
  }
}

async function startWhileFrozen(sandbox: Sandbox, rounds: number, atOnce: number, hasDevFile: boolean) {
  const blink = sandbox.stage(await buildBlink());
  const original = hasDevFile && writeDevFile(blink);
  const proxy = startHeadless(sandbox, ['--wait', blink.exe, '--all']);
  await proxy.next('waiting');
  for (let round = 0; round < rounds; round++) {
    proxy.child.kill('SIGSTOP');
    const targets = Array.from({ length: atOnce }, () => sandbox.start(blink.exe));
    await delay(frozenMilliseconds);
    proxy.child.kill('SIGCONT');
    for (const { ended } of targets) assert.equal((await ended).exitCode, 7);
  }
  proxy.child.kill('SIGTERM');
  await proxy.ended;
  if (original) assert.deepEqual(devFileOf(blink), original);
  return proxy.events('stopped').filter(({ reason }) => reason === 'entry').length;
}
