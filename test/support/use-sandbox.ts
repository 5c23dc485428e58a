import { onTestFinished } from 'vitest';
import { pendingWaits } from './inbox.js';
import { describeProcesses } from './leftovers.js';
import { Sandbox } from './sandbox.js';

/** A sandbox that lasts as long as the current test. */
export function useSandbox() {
  const sandbox = new Sandbox();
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
