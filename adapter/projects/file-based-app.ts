import path from 'node:path';
import { ProxyError } from '../../protocol/errors.js';
import { askDotnet } from './ask-dotnet.js';
import { buildProperties, type Build } from './build.js';

export const isFileBasedApp = (file: string): boolean => /\.cs$/i.test(file);

/** The project of `dotnet run hello.cs` exists only in the SDK's memory, so MSBuild alone cannot be asked about it. */
export async function askAboutFileBasedApp(file: string, signal: AbortSignal): Promise<Build> {
  // The SDK builds nothing when it is asked for properties and given no target.
  const args = ['build', file, '--no-restore', `-getProperty:${buildProperties.join()}`];
  const { json, said } = await askDotnet<{ Properties?: Build }>(args, path.dirname(file), signal);
  if (json?.Properties) return { ...json.Properties, Project: file, IsTest: 'false' };
  const cure = 'A file-based app needs the .NET SDK 10 or later.';
  throw new ProxyError('no-output', `The SDK could not be asked about ${file}. ${cure}\n${said}`);
}
