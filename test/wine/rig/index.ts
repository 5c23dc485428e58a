import { beforeAll, describe, onTestFailed } from 'vitest';
import { pathOf } from '../../support/editors.js';
import { lastsForTest } from '../../support/use-sandbox.js';
import { WineSandbox } from './wine-sandbox.js';

export { buildForWindows, WineSandbox } from './wine-sandbox.js';

/** A suite of tests that call `useWine`. */
export function describeUnderWine(title: string, suite: () => void) {
  describe(`${title} (Wine)`, { tags: ['wine', 'micromamba'] }, () => {
    // The first sandbox builds the Wine prefix, which takes longer than a test's timeout.
    beforeAll(async () => {
      pathOf('wine');
      await (await WineSandbox.open()).dispose();
    });
    suite();
  });
}

/** A sandbox under Wine that lasts as long as the current test. */
export async function useWine() {
  const sandbox = lastsForTest(await WineSandbox.open());
  onTestFailed(() => console.error(`Wine's server has said:\n${sandbox.serverLog.slice(-2000)}`));
  return sandbox;
}
