import * as z from 'zod/mini';
import { infoOf, optionNames, optionsSchema } from '../../protocol/options.js';

/** The JSON schema with which VS Code completes and checks an `attach` configuration in launch.json. */
export function launchSchema(): { properties: Record<string, object> } {
  const { properties } = z.toJSONSchema(optionsSchema, {
    io: 'input',
    target: 'draft-7',
    // Patterns are dropped, because VS Code checks a value before it expands variables such as ${input:pid}.
    override: ({ jsonSchema }) => delete jsonSchema.pattern,
  });
  const described = optionNames.map((name) => [
    name,
    { ...(properties![name] as object), description: infoOf(name).description },
  ]);
  return { properties: Object.fromEntries(described) };
}
