import { planRounds, playRound, stateNames, type State } from '../test/faults/round.js';
import { leaveRestless } from '../test/faults/restless.js';
import { buildSurvivor } from '../test/support/programs.js';
import { inSandbox, netcoredbg, scaled, type Figure } from './measure.js';
import { tally } from './tally.js';

/** Several rounds run at once, since a round mostly waits, and a busy machine brings out more races. */
const lanes = 4;

export async function* faultRounds(): AsyncGenerator<Figure> {
  const survivor = await buildSurvivor();
  const debuggers = Object.entries({ 'built-in': 'builtin', ...(netcoredbg && { netcoredbg }) });
  for (const [name, debuggerOption] of debuggers) {
    const plans = planRounds(scaled(2 * stateNames.length), 2);
    const reached: State[] = [];
    const measured = await tally(
      plans,
      async (plan) => reached.push(await playRound(plan, survivor, debuggerOption)),
      lanes,
    );
    yield { name: `Fault rounds survived, ${name}`, measured, target: 'all' };
    const counts = stateNames.map((state) => `${state} ${reached.filter((each) => each === state).length}`);
    yield { name: `The states that those faults met, ${name}`, measured: counts.join(', '), target: 'each' };
  }
  for (const [name, debuggerOption] of debuggers) {
    const rounds = [...Array(scaled(200)).keys()];
    const measured = await tally(rounds, () => inSandbox((sandbox) => leaveRestless(sandbox, debuggerOption)), lanes);
    yield { name: `Detaches survived in a storm of exceptions, ${name}`, measured, target: 'all' };
  }
}
