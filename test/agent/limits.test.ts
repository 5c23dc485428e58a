// @module-tag slow
import { beforeAll, describe } from 'vitest';
import type { Fixture } from '../support/fixtures.js';
import { buildBlink } from '../support/programs.js';
import { buildCalls, hookOn, keyOf, test } from './rig.js';

let blink: Fixture;
let calls: Fixture;
beforeAll(async () => {
  blink = await buildBlink();
  calls = await buildCalls();
});

// These tests wait until the real time limits run out, so they run concurrently.
describe.concurrent('every hold has a limit', () => {
  test.for([
    { proxy: 'never answers', claims: false, seconds: 3, nextLimit: 45 },
    { proxy: 'claims the process and never releases it', claims: true, seconds: 45, nextLimit: 90 },
  ])(
    'the hook gives $seconds s to a proxy that $proxy',
    async ({ claims, seconds, nextLimit }, { sandbox, handshake, expect }) => {
      handshake.write(`watch-${keyOf(process.pid)}-1`, { name: ['blink'] });
      const began = performance.now();
      const { pid, ended } = sandbox.start(blink.exe, [], { env: hookOn });
      if (claims) handshake.write(`claim-${keyOf(pid)}`);

      expect(await ended).toMatchObject({ exitCode: 7, stdout: 'blink 42', stderr: '' });
      expect(secondsSince(began)).toBeGreaterThan(seconds);
      expect(secondsSince(began)).toBeLessThan(nextLimit);
      expect(handshake.files('hook')).toEqual([]);
    },
  );

  test('the wait loop counts down from 30 s by default', async ({ sandbox, expect }) => {
    const { stdout, stderr } = await sandbox.start(calls.exe, ['default']).ended;

    expect(stdout).toBe('False');
    expect(stderr.match(/\d+(?= s left)/g)?.map(Number)).toEqual([30, 25, 20, 15, 10, 5, 4, 3, 2, 1]);
  });

  test('the wait loop gives 5 s more to a proxy that has claimed the process', async ({
    sandbox,
    handshake,
    expect,
  }) => {
    const began = performance.now();
    const { pid, ended } = sandbox.start(calls.exe, ['seconds', '2']);
    handshake.write(`claim-${keyOf(pid)}`);

    expect(await ended).toMatchObject({ exitCode: 7, stdout: 'False' });
    expect(secondsSince(began)).toBeGreaterThan(7);
  });
});

const secondsSince = (began: number) => (performance.now() - began) / 1000;
