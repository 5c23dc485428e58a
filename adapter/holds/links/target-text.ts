// The contents of the file that a start-up link leads to. docs/internals/handshake.md specifies them.
import { lstatSync, readlinkSync } from 'node:fs';
import path from 'node:path';
import { attempt } from '../../../protocol/errors.js';
import { readOwnFile } from '../../platform/own-file.js';
import { home } from '../../support/places.js';
import { hookSwitch } from '../../targets/hook-support.js';
import { configOf, parseRuntimeOptions, readRuntimeOptions } from '../../targets/runtime-config.js';

/** Our files end in a way that no tool's JSON does, so we can tell when a build has written over one of them. */
const ownEnding = Buffer.from('\t\n');

/** `dotnet test` reads this file too, and fails unless it has a list of probing paths. */
const noSettings = { additionalProbingPaths: [] };

/** The program's own runtimeconfig.dev.json, or empty settings if it has none. */
export function unchangedText(original: Buffer | undefined): Buffer {
  return Buffer.concat([original ?? Buffer.from(JSON.stringify({ runtimeOptions: noSettings })), ownEnding]);
}

/** The settings of the program's own runtimeconfig.dev.json, with the startup hook added. */
export function hookText(hook: string, target: string, assembly: string, original: Buffer | undefined): Buffer {
  const options = original && parseRuntimeOptions(original);
  const otherHooks = options?.configProperties?.STARTUP_HOOKS ?? hooksOf(assembly);
  const configProperties = {
    ...options?.configProperties,
    [hookSwitch]: true,
    STARTUP_HOOKS: [hook, otherHooks].filter(Boolean).join(path.delimiter),
    // The program does not have our environment variables, so the hook gets the home folder from here. A plain copy of
    // this file needs the other two, to name its target and to be restored to the original.
    'AttachProxy.Home': home(),
    'AttachProxy.Target': target,
    'AttachProxy.Original': original?.toString('base64'),
  };
  const runtimeOptions = { ...noSettings, ...options, configProperties };
  return Buffer.concat([Buffer.from(JSON.stringify({ runtimeOptions })), ownEnding]);
}

/** The startup hooks that the program's runtimeconfig.json names. */
export function hooksOf(assembly: string): unknown {
  return readRuntimeOptions(configOf(assembly)).configProperties?.STARTUP_HOOKS;
}

export function isOurText(bytes: Buffer): boolean {
  return bytes.subarray(-ownEnding.length).equals(ownEnding);
}

/** The file that a link leads to, whether the link is a symbolic link or a plain copy. */
export function targetOf(link: string): string | undefined {
  const isSymbolic = attempt(() => lstatSync(link).isSymbolicLink());
  return isSymbolic ? attempt(() => readlinkSync(link)) : propertyIn(link, 'AttachProxy.Target');
}

/** The program's own runtimeconfig.dev.json, which is embedded in a link that switches the hook on. */
export function originalIn(file: string): Buffer | undefined {
  const encoded = propertyIn(file, 'AttachProxy.Original');
  return encoded === undefined ? undefined : Buffer.from(encoded, 'base64');
}

function propertyIn(file: string, name: string): string | undefined {
  const { bytes } = readOwnFile(file) ?? {};
  const value = bytes && isOurText(bytes) ? parseRuntimeOptions(bytes)?.configProperties?.[name] : undefined;
  return typeof value === 'string' ? value : undefined;
}
