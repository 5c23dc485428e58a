// The product on the Nodes that users have. 24.11.1 is here because its rmSync skips a dangling link.
import { rmSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { runHeadless, startHeadless } from '../support/cli.js';
import { filesLeftBy, processesOf, until } from '../support/leftovers.js';
import { hasLink, startWhileFrozen } from '../support/links.js';
import { buildBlink, ranNormally } from '../support/programs.js';
import { installNode } from '../support/runtimes.js';
import { useSandbox } from '../support/use-sandbox.js';

describe.for(['20.5.1', '22.22.3', '24.11.1', '26.10.0'])('on Node %s', { tags: ['micromamba'] }, (version) => {
  let node: string;
  beforeAll(async () => void (node = await installNode(version)));

  async function stageBlink() {
    const sandbox = useSandbox();
    sandbox.node = node;
    return { sandbox, blink: sandbox.stage(await buildBlink()) };
  }

  test('a program that something else starts stops on its first line, and nothing is left', async () => {
    const { sandbox, blink } = await stageBlink();
    const proxy = startHeadless(sandbox, ['--wait', blink.exe]);
    expect(await proxy.next('waiting')).toMatchObject({ raceFree: true });
    expect(proxy.child.spawnfile).toBe(node);

    const [target] = await startWhileFrozen(proxy, () => [sandbox.start(blink.exe)]);

    expect(await proxy.next('stopped')).toMatchObject({ reason: 'entry', frames: [blink.at('entry')] });
    expect(await target.ended).toMatchObject(ranNormally);
    expect(await proxy.ended).toMatchObject({ exitCode: 0, stderr: '' });
    expect(filesLeftBy(sandbox, [proxy.pid, target.pid])).toEqual([]);
  });

  test("the hook holds a command's program for a breakpoint", async () => {
    const { sandbox, blink } = await stageBlink();
    const { file, line } = blink.at('print');
    const flags = ['--no-gate', '--wait', blink.exe, '--break', `${file}:${line}`];

    const { exitCode, events } = await runHeadless(sandbox, [...flags, '--', blink.exe]);

    expect(events('attached')).toMatchObject([{ hold: 'hook' }]);
    expect(events('stopped').at(-1)).toMatchObject({ reason: 'breakpoint', locals: { answer: '42' } });
    expect(exitCode).toBe(7);
  });

  test('a link that was left dangling does not block the next wait', async () => {
    const { sandbox, blink } = await stageBlink();
    const killed = startHeadless(sandbox, ['--wait', blink.exe]);
    await killed.next('waiting');
    killed.child.kill('SIGKILL');
    await until('all its processes have ended', () => processesOf(sandbox).length === 0);
    rmSync(sandbox.home, { recursive: true });
    expect(hasLink(blink)).toBe(true);

    const proxy = startHeadless(sandbox, ['--wait', blink.exe]);

    expect(await proxy.next('waiting')).toMatchObject({ raceFree: true });
  });
});
