/** Property tests use a fixed seed, so that a failure can be reproduced. */
export const seeded = (numRuns = 200) => ({ seed: 20260101, numRuns });
