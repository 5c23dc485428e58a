import { describe, test } from 'vitest';
import { usePodman } from './rig.js';
import { plans, playRound } from './round.js';

describe('a fault in a session with a container', { tags: ['podman'] }, () => {
  const useContainer = usePodman();
  // The benchmark plays them all.
  const chosen = plans.filter(({ way, moment }) => (way === 'suspended') === (moment === 'attaching'));

  test.each(chosen)('strands nothing: $way, $moment, $fault', (plan) => playRound(useContainer().podman, plan));
});
