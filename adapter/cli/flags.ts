import { Option } from 'commander';
import { ProxyError } from '../../protocol/errors.js';
import { infoOf, optionNames, type AttachOptions, type OptionName } from '../../protocol/options.js';
import type { Breakpoint, BreakOptions } from '../headless/break-options.js';

type Flags = Record<string, unknown>;

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];
/** Text that is no number is kept, so that the schema can complain of it. */
const toNumber = (text: unknown): unknown => (/^-?\d*\.?\d+$/.test(text as string) ? Number(text) : text);

/** How a flag's text becomes its option's value, where the two differ. */
const conversions: Partial<Record<OptionName, (value: never) => unknown>> = {
  project: (value: string | true) => (value === true ? '.' : value),
  breakOnAttach: (text: string) => (text === 'true' ? true : text === 'false' ? false : text),
  timeout: toNumber,
  debuggerTimeout: toNumber,
  maxTargets: toNumber,
  sourceFileMap: (pairs: string[]) => Object.fromEntries(pairs.map(parseSourceMap)),
};

const optionFlags = optionNames.flatMap((name): [OptionName, Option][] => {
  const { flag, description } = infoOf(name);
  if (!flag) return [];
  const option = new Option(flag, description);
  return [[name, name === 'sourceFileMap' || name === 'breakInFiles' ? option.argParser(collect) : option]];
});

export const attachFlags: Option[] = optionFlags.map(([, option]) => option);

export const breakFlags: Option[] = [
  new Option('--break <file:line>', 'Stop at this line.').argParser(collect),
  new Option('--break-function <name>', 'Stop at the start of this method.').argParser(collect),
  new Option('--trace <file:line=message>', 'Print the message at this line, filling in {variable} holes.').argParser(
    collect,
  ),
  new Option('--break-on-throw', 'Stop wherever an exception is thrown.'),
];

export function attachOptionsFrom(flags: Flags): AttachOptions {
  const entries = optionFlags.flatMap(([name, option]) => {
    const value = flags[option.attributeName()];
    // Commander makes a `--no-x` flag true when it is absent.
    if (value === undefined || (option.negate && value)) return [];
    return [[name, conversions[name]?.(value as never) ?? value]];
  });
  return Object.fromEntries(entries);
}

export function breakOptionsFrom(flags: Flags): BreakOptions {
  const list = (name: string): string[] => (flags[name] as string[] | undefined) ?? [];
  return {
    breakpoints: [...list('break').map(parseBreak), ...list('trace').map(parseTrace)],
    functionBreakpoints: list('breakFunction'),
    breakOnThrow: flags.breakOnThrow === true,
  };
}

function parseBreak(text: string): Breakpoint {
  const [, file, line] = /^(.+):([1-9]\d{0,8})$/s.exec(text) ?? [];
  if (!file) throw badFlag('--break', 'FILE:LINE, such as Program.cs:7', text);
  return { file, line: Number(line) };
}

function parseTrace(text: string): Breakpoint {
  const [, file, line, logMessage] = /^(.+?):([1-9]\d{0,8})=(.+)$/s.exec(text) ?? [];
  if (!file) throw badFlag('--trace', 'FILE:LINE=MESSAGE, such as "Program.cs:7=total is {total}"', text);
  return { file, line: Number(line), logMessage };
}

function parseSourceMap(text: string): string[] {
  const pair = /^([^=]+)=(.+)$/s.exec(text)?.slice(1);
  if (!pair) throw badFlag('--source-map', 'BUILT=LOCAL, such as /src=/home/me/app', text);
  return pair;
}

export function badFlag(flag: string, expected: string, given: string): ProxyError {
  return new ProxyError('usage', `${flag} must be ${expected}, but got ${JSON.stringify(given)}.`);
}
