import type { TestProject } from 'vitest/node';
import { buildFixtures, type Variant } from './fixtures.js';

/** What `npm test` uses. A fixture that is left out is still built when a test asks for it, only more slowly. */
const common: Variant[] = [
  ...['AgentCalls', 'AgentOtherHook', 'Blink', 'Computations', 'Debuggee', 'Engine'].map((name) => ({ name })),
  ...['Loaded', 'Loader', 'Places', 'EmptyHook', 'Places', 'PluginHost', 'Survivor', 'SymbolDump', 'Tour'].map(
    (name) => ({ name }),
  ),
  { name: 'Waiter', properties: { AssemblyName: 'Company.Patient.Waiter' } },
  ...['TopLevel', 'TopLevelAsync', 'AsyncMain', 'ExpressionBodied'].map((Form) => ({
    name: 'EntryForms',
    properties: { Form },
  })),
  { name: 'EntryBasic', properties: { Form: 'Program' } },
  { name: 'Blink', properties: { DebugType: 'embedded' } },
  ...['AgentCalls', 'Blink', 'Debuggee'].map((name) => ({ name, properties: { Configuration: 'Release' } })),
];

/** Builds the fixtures before the workers start. A run of a few files builds only those that it needs, as it goes. */
export async function setup({ vitest }: TestProject) {
  if (!vitest.filenamePattern?.length) await buildFixtures(common);
}
