import { onTestFinished } from 'vitest';
import { pendingWaits } from './inbox.js';
import { describeProcesses } from './leftovers.js';
import { Sandbox } from './sandbox.js';

/** A sandbox that lasts as long as the current test. */
export function useSandbox() {
  return lastsForTest(new Sandbox());
}

/** Disposes of the sandbox when the current test ends. A test that has failed first prints what it was waiting for. */
export function lastsForTest<Kind extends Sandbox>(sandbox: Kind) {
  onTestFinished(({ task }) => {
    if (task.result?.state === 'fail') {
      for (const describe of pendingWaits) console.error(`Waiting for ${describe()}`);
      console.error(describeProcesses(sandbox));
    }
    pendingWaits.clear();
    return sandbox.dispose();
  });
  return sandbox;
}
