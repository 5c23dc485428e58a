import { expect, test } from 'vitest';
import { describeUnderWine, useWine } from './rig/index.js';

describeUnderWine('the rig', () => {
  // This passes because of rig/late-free.c.
  test("Wine's server survives pipes that are closed while another thread flushes them", async () => {
    const wine = await useWine();

    const { stdout } = await wine.startScript('close-while-flushing', '4000').ended;

    expect(stdout).toBe('4000');
  });
});
