import { test } from 'vitest';
import { describeEachEngine } from './rig.js';
import { plans, playRound } from './round.js';

describeEachEngine('a fault in a session with a container', (useContainer) => {
  // The benchmark plays them all.
  const chosen = plans.filter(({ way, moment }) => (way === 'suspended') === (moment === 'attaching'));

  test.each(chosen)('strands nothing: $way, $moment, $fault', (plan) => playRound(useContainer().engine, plan));
});
