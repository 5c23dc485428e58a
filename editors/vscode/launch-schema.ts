import * as z from 'zod/mini';
import { infoOf, optionNames, optionsSchema } from '../../protocol/options.js';

/** What launch.json completes and checks in an `attach` configuration. */
export function launchSchema(): { properties: Record<string, object> } {
  const { properties } = z.toJSONSchema(optionsSchema, {
    io: 'input',
    target: 'draft-7',
    // VS Code checks a value before it expands variables such as ${input:pid}.
    override: ({ jsonSchema }) => delete jsonSchema.pattern,
  });
  const described = optionNames.map((name) => [
    name,
    { ...(properties![name] as object), description: infoOf(name).description },
  ]);
  return { properties: Object.fromEntries(described) };
}
