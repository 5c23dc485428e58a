import type { TestProject } from 'vitest/node';
import { buildFixtures, type Variant } from './fixtures.js';

/** The fixtures that `npm test` uses. Any other fixture is still built when a test asks for it, only more slowly. */
const common: Variant[] = [
  ...['AgentCalls', 'AgentOtherHook', 'Blink', 'Computations', 'Debuggee', 'Engine'].map((name) => ({ name })),
  ...['Loaded', 'Loader', 'Places', 'EmptyHook', 'PluginHost', 'Survivor', 'SymbolDump', 'Tour'].map((name) => ({
    name,
  })),
  { name: 'Waiter', properties: { AssemblyName: 'Company.Patient.Waiter' } },
  ...['TopLevel', 'TopLevelAsync', 'AsyncMain', 'ExpressionBodied'].map((Form) => ({
    name: 'EntryForms',
    properties: { Form },
  })),
  { name: 'EntryBasic', properties: { Form: 'Program' } },
  { name: 'Blink', properties: { DebugType: 'embedded' } },
  ...['AgentCalls', 'Blink', 'Debuggee'].map((name) => ({ name, properties: { Configuration: 'Release' } })),
];

/** Builds the fixtures before the workers start. If only some test files are run, they build fixtures on demand. */
export async function setup({ vitest }: TestProject) {
  if (!vitest.filenamePattern?.length) await buildFixtures(common);
}
