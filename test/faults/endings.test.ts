import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startHeadless } from '../support/cli.js';
import { isClaimed, until } from '../support/leftovers.js';
import { describeEachDebugger } from '../support/peers.js';
import { buildSurvivor } from '../support/programs.js';
import { useSandbox } from '../support/use-sandbox.js';
import { assertNothingLeft, planRounds, playRound, stateNames } from './round.js';

test('one lap of rounds meets every state, and as many laps as states meet every combination', () => {
  expect(new Set(planRounds(1, 1).map(({ state }) => state))).toEqual(new Set(stateNames));
  const plans = planRounds(stateNames.length, 1);
  expect(
    new Set(plans.map(({ ending, state, hold, hasDevFile }) => `${ending} ${state} ${hold} ${hasDevFile}`)).size,
  ).toBe(plans.length);
});

// Ends the proxy in each way, under each hold. `npm test` plays every fifth round, and the benchmark many more.
describeEachDebugger('however the proxy ends, the program finishes and nothing is left', (debuggerOption) => {
  planRounds(1, 1).forEach((plan, round) => {
    const { ending, milliseconds, state, hold, hasDevFile } = plan;
    const title = `${ending}, ${milliseconds} ms into ${state}, with the ${hold} (dev file: ${hasDevFile})`;
    test(title, { tags: round % 5 === 0 ? [] : ['slow'] }, async () => {
      await playRound(plan, await buildSurvivor(), debuggerOption);
    });
  });

  const moments = fc.sample(fc.noBias(fc.nat(400)), { seed: 1, numRuns: 4 });
  test.for(moments.map((milliseconds, round) => ({ milliseconds, signal: round % 2 ? 'SIGKILL' : 'SIGTERM' })))(
    '$signal, $milliseconds ms after the first of three targets of --all is held',
    { tags: ['slow'] },
    async ({ signal, milliseconds }) => {
      const sandbox = useSandbox();
      const { exe } = sandbox.stage(await buildSurvivor());
      const proxy = startHeadless(sandbox, ['--wait', exe, '--all', '--debugger', debuggerOption]);
      await proxy.next('waiting');
      const targets = [1, 2, 3].map(() => sandbox.start(exe));

      await until('one is held', () => isClaimed(sandbox) || proxy.events('attached').length > 0);
      await delay(milliseconds);
      process.kill(-proxy.pid, signal);

      for (const { ended } of targets) expect(await ended).toMatchObject({ exitCode: 7, stdout: 'sum 1830' });
      await assertNothingLeft(sandbox, [proxy.pid, ...targets.map(({ pid }) => pid)], signal === 'SIGKILL');
    },
  );
});
