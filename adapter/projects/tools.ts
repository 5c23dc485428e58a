// Where the SDK keeps the .NET tools that a user has installed.
import { readdirSync, readFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';

/** Each global tool has an app host here, which is named after its command. */
export function globalToolsFolder(): string {
  return path.join(sdkHome(), 'tools');
}

/** The local tools that have been restored from a tool manifest. They run from the folder of their NuGet package. */
export function localTools(): { command: string; assembly: string }[] {
  const cache = path.join(sdkHome(), 'toolResolverCache', '1');
  return (attempt(() => readdirSync(cache)) ?? []).flatMap((name) => {
    const tools = attempt(() => [...JSON.parse(readFileSync(path.join(cache, name), 'utf8'))]) ?? [];
    return tools.map((tool) => ({ command: String(tool?.Name), assembly: String(tool?.PathToExecutable) }));
  });
}

function sdkHome(): string {
  return path.join(process.env.DOTNET_CLI_HOME || os.homedir(), '.dotnet');
}
