import path from 'node:path';
import { image, service } from '../test/containers/engine.js';
import { Podman } from '../test/containers/podman.js';
import { plans, playRound } from '../test/containers/round.js';
import { startHeadless } from '../test/support/cli.js';
import { tags } from '../test/support/levels.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { inSandbox, medians, millisecondsOf, scaled, type Figure } from './measure.js';
import { tally } from './tally.js';

/** Much of a round is waiting for the engine. */
const lanes = 3;

export async function* inContainers(): AsyncGenerator<Figure> {
  if (tags.podman.missing) return console.error(`Skipping the figures of containers: ${tags.podman.missing}.`);
  const podman = await new Podman().start();
  const run = ['run', '--rm', image, ...service, '0'];
  const entry = podman.service.at('entry');

  const untilStarted = (sandbox: Sandbox) => {
    const { lines, ended } = podman.enter(sandbox).start('podman', run);
    return millisecondsOf(() => lines.next((line) => line === 'started')).finally(() => ended);
  };
  const untilFirstStop = (sandbox: Sandbox) => {
    const proxy = startHeadless(podman.enter(sandbox), ['--', 'podman', ...run], { cwd: path.dirname(entry.file) });
    return millisecondsOf(async () => {
      const { pid, reason, frames } = await proxy.next('stopped');
      const isFirstLine =
        pid === 1 && reason === 'entry' && frames[0].file === entry.file && frames[0].line === entry.line;
      if (!isFirstLine) throw new Error(`It missed the first line: ${JSON.stringify(proxy.events())}`);
    }).finally(() => proxy.ended);
  };

  try {
    const [plain, debugged] = await medians(
      7,
      () => inSandbox(untilStarted),
      () => inSandbox(untilFirstStop),
    );
    const added = `${(debugged - plain).toFixed(0)} ms (${debugged.toFixed(0)} ms against ${plain.toFixed(0)} ms)`;
    yield { name: "Added to a container's start, up to its first line", measured: added, target: 'at most 2,000 ms' };

    const counts = [...Array(scaled(100)).keys()];
    const caught = await tally(counts, () => inSandbox(untilFirstStop), lanes);
    yield { name: "Stops on the first line of a container's pid 1", measured: caught, target: 'all' };

    const rounds = counts.map((index) => plans[index % plans.length]);
    const survived = await tally(rounds, (plan) => playRound(podman, plan), lanes);
    yield { name: 'Fault rounds survived, in a container', measured: survived, target: 'all' };
  } finally {
    await podman.stop();
  }
}
