import { catchUnrelatedRun } from '../test/wine/first-line.js';
import { WineSandbox } from '../test/wine/rig/wine-sandbox.js';
import { planRounds, playRound } from '../test/wine/round.js';
import { scaled, type Figure } from './measure.js';
import { tally } from './tally.js';

/** A round under Wine spends most of its time starting processes, so running more at once would not be faster. */
const lanes = 2;

export async function* underWine(): AsyncGenerator<Figure> {
  const runs = [...Array(scaled(50)).keys()];
  const caught = await tally(runs, () => inWine((wine) => catchUnrelatedRun(wine, true)), lanes);
  yield {
    name: "Under Wine, first line caught with the proxy frozen and the .NET 11 SDK's dev file",
    measured: caught,
    target: 'all',
  };

  const survived = await tally(planRounds(scaled(100)), (plan) => inWine((wine) => playRound(wine, plan)), lanes);
  yield { name: 'Under Wine, fault rounds survived', measured: survived, target: 'all' };
}

async function inWine(action: (wine: WineSandbox) => Promise<void>) {
  const wine = await WineSandbox.open();
  try {
    await action(wine);
  } finally {
    await wine.dispose();
  }
}
