import { messageOf } from '../protocol/errors.js';
import { planRounds, playRound } from '../test/faults/round.js';
import { buildSurvivor } from '../test/support/programs.js';
import { netcoredbg, scaled, type Figure } from './measure.js';

/** Several at once, since most of a round is waiting, and a crowded machine shakes out more races. */
const lanes = 4;

export async function* faultRounds(): AsyncGenerator<Figure> {
  const survivor = await buildSurvivor();
  const debuggers = Object.entries({ 'built-in': 'builtin', ...(netcoredbg && { netcoredbg }) });
  for (const [name, debuggerOption] of debuggers) {
    const rounds = scaled(1000 / debuggers.length);
    const plans = planRounds(rounds, 2).values();
    let clean = 0;
    const playAll = async () => {
      for (const plan of plans) {
        await playRound(plan, survivor, debuggerOption).then(
          () => clean++,
          (error) => console.error(`  ${JSON.stringify(plan)}: ${messageOf(error)}`),
        );
      }
    };
    await Promise.all(Array.from({ length: lanes }, playAll));
    yield { name: `Fault rounds survived, ${name}`, measured: `${clean} of ${rounds}`, target: 'all' };
  }
}
