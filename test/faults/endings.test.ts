import { test } from 'vitest';
import { describeEachDebugger } from '../support/peers.js';
import { buildSurvivor } from '../support/programs.js';
import { planRounds, playRound } from './round.js';

// Each ending under each hold. `npm run bench -- faults` plays many more.
describeEachDebugger('however the proxy ends, the program finishes and nothing is left', (debuggerOption) => {
  test.for(planRounds(24, 1))('$ending, $milliseconds ms into $state, with the $hold', async (plan) => {
    await playRound(plan, await buildSurvivor(), debuggerOption);
  });
});
