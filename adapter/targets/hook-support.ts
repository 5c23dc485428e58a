import { existsSync, lstatSync, readdirSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../protocol/errors.js';
import { findDotnet } from '../support/find-executable.js';
import { configOf, devConfigOf, readRuntimeOptions, type RuntimeOptions } from './runtime-config.js';

export const hookSwitch = 'System.StartupHookProvider.IsSupported';

/** `PublishAot` and `PublishTrimmed` switch startup hooks off in ordinary Debug builds too. */
export function hasHooksOff(program: string): boolean {
  if (switchIn(readRuntimeOptions(configOf(program))) !== 'false') return false;
  if (!canSwitchHooksOn(program)) return true;
  const devConfig = devConfigOf(program);
  // A start-up link switches hooks on. The link must not be opened, since it may lead to a lease of our own.
  if (attempt(() => lstatSync(devConfig).isSymbolicLink())) return false;
  return switchIn(readRuntimeOptions(devConfig)) !== 'true';
}

/**
 * From .NET 11, a host lets runtimeconfig.dev.json override runtimeconfig.json. A program uses the newest host that is
 * installed, whichever runtime it asks for, unless it is self-contained.
 */
export function canSwitchHooksOn(program: string): boolean {
  const { framework, frameworks, includedFrameworks } = readRuntimeOptions(configOf(program));
  // Trimming removes the code that calls hooks. It also removes netstandard.dll, which is how we can tell.
  if (includedFrameworks && !existsSync(path.join(path.dirname(program), 'netstandard.dll'))) return false;
  const versions = [framework, frameworks, includedFrameworks].flat().map((each) => each?.version);
  return [...versions, ...(includedFrameworks ? [] : installedHosts())].some((each) => parseInt(each ?? '') >= 11);
}

function installedHosts(): string[] {
  return attempt(() => readdirSync(path.join(realpathSync(findDotnet()), '../host/fxr'))) ?? [];
}

function switchIn({ configProperties }: RuntimeOptions): string {
  return String(configProperties?.[hookSwitch]).toLowerCase();
}
