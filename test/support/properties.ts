/** Property tests are seeded, so that a failure can be had again. */
export const seeded = (numRuns = 200) => ({ seed: 20260101, numRuns });
