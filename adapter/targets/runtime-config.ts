// The two files from which a .NET host reads a program's settings.
import { readFileSync } from 'node:fs';
import stripJsonComments from 'strip-json-comments';
import { attempt } from '../../protocol/errors.js';
import { withoutExtension } from './identify.js';

export interface RuntimeOptions {
  configProperties?: Record<string, unknown>;
  /** Only a self-contained program has this. */
  includedFrameworks?: { version?: string }[];
  framework?: { version?: string };
  frameworks?: { version?: string }[];
}

export function configOf(program: string): string {
  return `${withoutExtension(program)}.runtimeconfig.json`;
}

/** Every .NET host opens this file, if there is one, before it loads the runtime. */
export function devConfigOf(program: string): string {
  return `${withoutExtension(program)}.runtimeconfig.dev.json`;
}

export function readRuntimeOptions(file: string): RuntimeOptions {
  return attempt(() => parseRuntimeOptions(readFileSync(file))) ?? {};
}

/** Returns undefined unless the text is a JSON object. Like a .NET host, this allows a byte-order mark and comments. */
export function parseRuntimeOptions(bytes: Buffer): RuntimeOptions | undefined {
  const config: unknown = attempt(() => JSON.parse(stripJsonComments(new TextDecoder().decode(bytes))));
  if (!isObject(config)) return undefined;
  return isObject(config.runtimeOptions) ? config.runtimeOptions : {};
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
