// Prints the table of docs/performance.md. With arguments, it measures only those parts.
import { Sandbox } from '../test/support/sandbox.js';
import { breakpointCosts } from './breakpoints.js';
import { catchRates, pollingRates, scenarios } from './catch-rate.js';
import { inContainers } from './containers.js';
import { debuggerMemory } from './debugger-memory.js';
import { expressionScores } from './expressions.js';
import { faultRounds } from './faults.js';
import { frozenRates } from './frozen.js';
import { netcoredbg, type Figure } from './measure.js';
import { speeds } from './speed.js';
import { toolStart } from './tool.js';
import { waitingCosts } from './waiting.js';
import { underWine } from './wine.js';

const parts: Record<string, (sandbox: Sandbox) => AsyncGenerator<Figure>> = {
  ...Object.fromEntries(Object.entries(scenarios).map(([name, chosen]) => [name, () => catchRates(chosen)])),
  frozen: frozenRates,
  polling: pollingRates,
  speed: speeds,
  tool: toolStart,
  breakpoints: breakpointCosts,
  waiting: waitingCosts,
  memory: debuggerMemory,
  expressions: expressionScores,
  faults: faultRounds,
  containers: inContainers,
  wine: underWine,
};

// Node parses this file as it starts, which would flatter every comparison with `node -e 0`.
delete process.env.NODE_EXTRA_CA_CERTS;

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
const unknown = chosen.find((name) => !Object.hasOwn(parts, name));
if (unknown) {
  console.error(`There is no part ${JSON.stringify(unknown)}. The parts are ${Object.keys(parts).join(', ')}.`);
  process.exit(2);
}
if (!netcoredbg) console.error('Skipping the figures of netcoredbg: ATTACH_PROXY_TEST_NETCOREDBG is not set.');

console.log('| Figure | Measured | Target |\n| --- | --- | --- |');
for (const name of chosen) {
  const sandbox = new Sandbox();
  try {
    for await (const figure of parts[name](sandbox)) {
      console.log(`| ${figure.name} | ${figure.measured} | ${figure.target} |`);
    }
  } finally {
    await sandbox.dispose();
  }
}
