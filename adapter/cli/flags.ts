import { Option, type Command } from 'commander';
import { attempt } from '../../protocol/errors.js';
import { infoOf, optionNames, type AttachOptions, type OptionName } from '../../protocol/options.js';
import { exceptionPattern, type Breakpoint, type BreakOptions } from '../client/break-options.js';
import { parsePlace } from '../terminal/place.js';
import { ValueFlag } from './value-flag.js';

/** The parsed flags, as commander returns them. Flags that stand for attach options are validated by the schema. */
export interface Flags extends Record<string, unknown> {
  break?: Breakpoint[];
  trace?: Breakpoint[];
  breakFunction?: string[];
  breakOnThrow?: boolean;
  exception?: string[];
  debugOutput?: boolean;
  json?: boolean;
  listen?: number;
  port?: number;
  ws?: number;
  allowOrigin?: string[];
}

const groups = { target: 'Target:', stops: 'Stops:', debugger: 'Debugger:', output: 'Output:', servers: 'Servers:' };

/** Text that is not a number is returned unchanged, so that the options schema reports the error. */
const toNumber = (text: string): unknown => (/^-?\d*\.?\d+$/.test(text) ? Number(text) : text);
const toBoolean = (text: string): unknown => (text === 'true' ? true : text === 'false' ? false : text);

interface FlagOverride {
  group?: keyof typeof groups;
  parse?: (text: string) => unknown;
  times?: 'once' | 'repeatable';
  /** Describes a valid value in error messages. Set it if the flag's value has a different form from the option's. */
  expected?: string;
  /** Replaces the option's own description, where that would be misleading for the flag. */
  description?: string;
}

const flagOverrides: Partial<Record<OptionName, FlagOverride>> = {
  processName: { times: 'once' },
  processId: { times: 'once' },
  project: { times: 'once' },
  container: { times: 'once' },
  assembly: { times: 'repeatable', expected: 'the name or path of an assembly', parse: (text) => text || undefined },
  existing: { description: 'Ignore a process that is already running. This is the default with a command.' },
  runCode: { description: 'Have the built-in debugger run no getter or method in the target, and change no value.' },
  gate: { description: 'Write nothing beside a program and lock no file. Only the startup hook then holds it.' },
  timeout: { parse: toNumber },
  maxTargets: { parse: toNumber },
  breakOnAttach: { group: 'stops', parse: toBoolean },
  breakInFiles: {
    group: 'stops',
    times: 'repeatable',
    expected: 'a source file',
    parse: (text) => text || undefined,
    description: 'Stop at the start of every method in this file.',
  },
  debugger: { group: 'debugger' },
  debuggerTimeout: { group: 'debugger', parse: toNumber },
  sourceFileMap: {
    group: 'debugger',
    times: 'repeatable',
    expected: 'BUILT=LOCAL, such as /src=/home/me/app',
    parse: (text) => /^([^=]+)=(.+)$/s.exec(text)?.slice(1),
  },
  logFile: { group: 'output' },
  token: { group: 'servers' },
};

/** Builds the command-line flag for an attach option. */
export function flagOf(name: OptionName): Option {
  const {
    flag = '',
    description,
    expected,
    group = 'target',
    parse,
    times,
  } = { ...infoOf(name), ...flagOverrides[name] };
  const option = flag.includes(' ')
    ? new ValueFlag(flag, description, expected, parse, times)
    : new Option(flag, description);
  return option.helpGroup(groups[group]);
}

const attachFlags = new Map(optionNames.filter((name) => infoOf(name).flag).map((name) => [name, flagOf(name)]));

const stopFlags = [
  new ValueFlag(
    '--break <file:line>',
    'Stop at this line. Add :COLUMN to stop inside a lambda on it.',
    'FILE:LINE, such as Program.cs:7',
    parsePlace,
    'repeatable',
  ),
  new ValueFlag(
    '--break-function <name>',
    'Stop at the start of this method.',
    'a method name such as Cart.Add',
    (text) => text || undefined,
    'repeatable',
  ),
  new ValueFlag(
    '--trace <file:line=text>',
    'Print the text each time this line runs, with the value of each {expression}.',
    'FILE:LINE=MESSAGE, such as "Program.cs:7=total is {total}"',
    parseTrace,
    'repeatable',
  ),
  new Option('--break-on-throw', 'Stop wherever an exception is thrown.'),
  new ValueFlag(
    '--exception <type>',
    'Stop where this type, or one derived from it, is thrown. !TYPE leaves one out.',
    'one exception type, such as System.FormatException',
    (text) => (exceptionPattern.test(text) ? text : undefined),
    'repeatable',
  ),
].map((flag) => flag.helpGroup(groups.stops));

const existingFlag = new Option('--existing', 'Take a process that already runs, even with a command.').helpGroup(
  groups.target,
);
const debugOutputFlag = new Option(
  '--debug-output',
  'Print what the target sends to its debugger, such as Debug.WriteLine.',
).helpGroup(groups.output);

const listenFlag = portFlag('--listen', 'Keep the target stopped until an editor connects and takes over.');

/** The flags that apply only to debugging in the terminal, and not to serving editors. */
export const terminalFlags: Option[] = [...stopFlags, debugOutputFlag, listenFlag];

export const mainFlags: Option[] = [
  ...[...attachFlags].flatMap(([name, flag]) => (name === 'existing' ? [existingFlag, flag] : flag)),
  ...terminalFlags,
  new Option('--json', 'Print one JSON object a line, and open no prompt.').helpGroup(groups.output),
  // An editor that is set up for netcoredbg passes this flag to whichever program replaces netcoredbg.
  new Option('--interpreter <protocol>').choices(['vscode']).hideHelp(),
  portFlag('--port', 'Serve DAP over TCP on loopback. 0 picks a port.'),
  portFlag('--ws', 'Serve DAP over WebSocket on loopback. 0 picks a port.'),
  new ValueFlag(
    '--allow-origin <origin>',
    'Let web pages of this origin connect to --ws.',
    'an origin such as https://editor.example.com',
    parseOrigin,
    'repeatable',
  ).helpGroup(groups.servers),
];

/** Returns the long names of the `flags` that were given on the command line. */
export function givenFlags(program: Command, flags: readonly Option[] = program.options): string[] {
  return flags.filter((flag) => program.getOptionValueSource(flag.attributeName()) === 'cli').map(({ long }) => long!);
}

export function attachOptionsFrom(flags: Flags): AttachOptions {
  const entries = [...attachFlags].flatMap(([name, option]) => {
    const value = flags[option.attributeName()];
    // Commander sets `x` to true when `--no-x` is absent, unless there is also an `--x` flag, as with `--existing`.
    if (value === undefined || (option.negate && value && name !== 'existing')) return [];
    if (name === 'sourceFileMap') return [[name, Object.fromEntries(value as string[][])]];
    return [[name, name === 'project' && value === true ? '.' : value]];
  });
  return Object.fromEntries(entries);
}

export function breakOptionsFrom(flags: Flags): BreakOptions {
  return {
    breakpoints: [...(flags.break ?? []), ...(flags.trace ?? [])],
    functionBreakpoints: flags.breakFunction,
    breakOnThrow: flags.breakOnThrow,
    exceptions: flags.exception,
  };
}

function portFlag(name: string, description: string): Option {
  const parse = (text: string): unknown => (/^\d{1,5}$/.test(text) && Number(text) <= 65535 ? Number(text) : undefined);
  return new ValueFlag(`${name} <port>`, description, 'a port from 0 to 65535', parse).helpGroup(groups.servers);
}

function parseTrace(text: string): Breakpoint | undefined {
  const [, where = '', logMessage] = /^(.+?:\d+)=(.+)$/s.exec(text) ?? [];
  const place = parsePlace(where);
  return place && { ...place, logMessage };
}

/**
 * Returns the origin as a browser would send it. Wildcards are refused, and so is "null", which is the origin of every
 * sandboxed page.
 */
function parseOrigin(text: string): string | undefined {
  const url = attempt(() => new URL(text));
  const isOrigin = url?.host && !url.host.includes('*') && /^\/?$/.test(url.pathname + url.search + url.hash);
  return isOrigin ? `${url.protocol}//${url.host}` : undefined;
}
