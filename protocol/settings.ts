import { statSync } from 'node:fs';
import path from 'node:path';
import { distance } from 'fastest-levenshtein';
import { attempt, ProxyError } from './errors.js';
import { infoOf, optionNames, optionsSchema, type AttachOptions, type OptionName } from './options.js';

/** Options that were checked, with their defaults filled in. */
export type Settings = ReturnType<typeof withDefaults>;

/** Spells an option for a message the way the user typed it: as a flag, or as a key of the attach request. */
export type Spelling = (name: OptionName) => string;
const asArgument: Spelling = (name) => `"${name}"`;
export const asFlag: Spelling = (name) => infoOf(name).flag?.split(' ')[0] ?? name;

/**
 * Checks the user's options. Editors add keys of their own, so an unknown key is an error only if it looks like a typo.
 */
export function parseSettings(given: unknown, spell: Spelling = asArgument): Settings {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw usage(`The options must be an object such as { "processName": "MyApp" }, but got ${show(given)}.`);
  }
  const parsed = optionsSchema.safeParse(given);
  if (!parsed.success) {
    const name = parsed.error.issues[0]!.path[0] as OptionName;
    throw usage(`${spell(name)} must be ${infoOf(name).expected}, but got ${show((given as AttachOptions)[name])}.`);
  }
  rejectMisspellings(Object.keys(given), parsed.data);
  rejectConflicts(parsed.data, spell);

  const settings = withDefaults(parsed.data);
  if (!attempt(() => statSync(settings.cwd))?.isDirectory()) {
    throw usage(`${spell('cwd')} must be a folder that exists, but got ${show(settings.cwd)}.`);
  }
  return settings;
}

export function namesTarget({ processName, processId, project, assembly, agent, argsPattern }: AttachOptions): boolean {
  return Boolean(processName ?? processId ?? project ?? assembly ?? argsPattern ?? agent);
}

function withDefaults(options: AttachOptions) {
  const { breakOnAttach = 'first' } = options;
  const assembly = options.assembly === undefined ? undefined : [options.assembly].flat();
  return {
    ...options,
    processId: options.processId === undefined ? undefined : Number(options.processId),
    project: namesTarget(options) ? options.project : '.',
    assembly,
    /** Whether the breakpoints decide what to wait for. With an empty `assembly` list, no startup project is added. */
    followsBreakpoints: !namesTarget(options) || assembly?.length === 0,
    isBreakOnAttachGiven: options.breakOnAttach !== undefined,
    isDebuggerGiven: options.debugger !== undefined,
    existing: options.existing ?? !options.command,
    cwd: path.resolve(options.cwd ?? '.'),
    breakOnAttach: breakOnAttach === true ? 'first' : breakOnAttach === false ? 'never' : breakOnAttach,
    maxTargets: options.maxTargets ?? 16,
    gate: options.gate ?? true,
    debugger: options.debugger ?? (process.env.ATTACH_PROXY_DEBUGGER || 'auto'),
    debuggerTimeout: options.debuggerTimeout ?? 20,
  };
}

const conflicts: [OptionName, OptionName[]][] = [
  ['processId', ['processName', 'project', 'assembly', 'agent', 'argsPattern', 'reattach', 'all']],
  ['project', ['processName']],
  ['assembly', ['processName', 'project', 'agent']],
];

function rejectConflicts(options: AttachOptions, spell: Spelling): void {
  for (const [name, others] of conflicts) {
    const other = options[name] && others.find((candidate) => options[candidate]);
    if (other) throw usage(`${spell(name)} and ${spell(other)} cannot be used together. Leave one of them out.`);
  }
}

// The names that other debuggers give to the option that selects the target.
const targetAliases = new Map<string, OptionName>([
  ['pid', 'processId'],
  ['process', 'processName'],
  ['program', 'processName'],
  ['wait', 'processName'],
  ['waitFor', 'processName'],
  ['projectPath', 'project'],
]);

function rejectMisspellings(keys: string[], options: AttachOptions): void {
  for (const key of keys.filter((candidate) => !Object.hasOwn(optionsSchema.shape, candidate))) {
    const alias = namesTarget(options) ? undefined : targetAliases.get(key);
    const meant = alias ?? optionNames.find((name) => looksLike(key, name));
    if (meant) throw usage(`There is no option ${show(key)}. Did you mean "${meant}"?`);
  }
}

function looksLike(key: string, name: OptionName): boolean {
  const slips = name.length > 8 ? 2 : name.length > 4 ? 1 : 0;
  return Math.abs(key.length - name.length) <= slips && distance(key.toLowerCase(), name.toLowerCase()) <= slips;
}

function usage(message: string): ProxyError {
  return new ProxyError('usage', message);
}

function show(value: unknown): string {
  const json = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'nothing');
  return json.length > 200 ? `${json.slice(0, 200)}…` : json;
}
