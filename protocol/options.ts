import * as z from 'zod/mini';
import { attempt } from './errors.js';

export interface OptionInfo {
  description: string;
  /** Completes the sentence "… must be". */
  expected: string;
  /** The command-line flag, in commander's syntax. */
  flag?: string;
}

const optionInfo = z.registry<OptionInfo>();

function option<T extends z.core.$ZodType>(schema: T, info: OptionInfo): z.ZodMiniOptional<T> {
  const optional = z.optional(schema);
  optionInfo.add(optional, info);
  return optional;
}

const string = z.string().check(z.refine((value) => !value.includes('\0')));
const text = string.check(z.minLength(1));
// Node's timers cannot wait for longer than about 24 days.
const seconds = z.number().check(z.positive(), z.maximum(2_000_000));

/** The one schema behind the `attach` request, the flags, the Node API and the VS Code manifest. */
export const optionsSchema = z.object({
  processName: option(text, {
    flag: '--wait <name>',
    expected: 'a program name such as "MyApp"',
    description: 'The program to wait for: MyApp, MyApp.exe or MyApp.dll, with * and ? as wildcards, or its path.',
  }),
  processId: option(z.union([z.int().check(z.positive()), z.string().check(z.regex(/^0*[1-9]\d{0,9}$/))]), {
    flag: '--pid <id>',
    expected: 'a process id such as 1234',
    description: 'A running process to attach to.',
  }),
  project: option(text, {
    flag: '--project [path]',
    expected: 'the path of a project, solution or folder',
    description: 'A project, solution or folder whose program or library to wait for.',
  }),
  assembly: option(z.union([text, z.array(text)]), {
    flag: '--assembly <name>',
    expected: 'the name or path of an assembly, or an array of them',
    description: 'Debug every process that runs or loads this assembly.',
  }),
  agent: option(z.boolean(), {
    flag: '--agent',
    expected: 'true or false',
    description: 'Wait for a process that calls AttachProxy.Agent.WaitForDebugger().',
  }),
  container: option(text.check(z.regex(/^[^\W_][\w.-]*$/)), {
    flag: '--container <name>',
    expected: 'the name or id of a container, such as "shop"',
    description: "Look for the target in this container. With no other target, it is the container's .NET program.",
  }),
  containerEngine: option(text, {
    flag: '--container-engine <program>',
    expected: '"docker", "podman" or the path of either',
    description: "docker, podman or a path. By default it is the command's, or else the one that knows the container.",
  }),
  argsPattern: option(text.check(z.refine((pattern) => attempt(() => new RegExp(pattern)) !== undefined)), {
    flag: '--match-args <regex>',
    expected: 'a valid regular expression',
    description: 'A regular expression that the command line must match too.',
  }),
  existing: option(z.boolean(), {
    flag: '--no-existing',
    expected: 'true or false',
    description: 'Whether a process that already runs counts. True by default, and false with a command.',
  }),
  command: option(
    z.array(string).check(
      z.minLength(1),
      z.refine(([program]) => program !== ''),
    ),
    {
      expected: 'an array such as ["dotnet", "build"]',
      description: 'The command that starts your code. It is run, without a shell, once attach-proxy is waiting.',
    },
  ),
  stopCommand: option(z.boolean(), {
    flag: '--stop-command',
    expected: 'true or false',
    description: 'When the session ends, detach, then interrupt the command as Ctrl-C would.',
  }),
  cwd: option(text, {
    flag: '--cwd <folder>',
    expected: 'the path of a folder',
    description: 'Where the command starts, and what relative paths are relative to.',
  }),
  env: option(z.record(text, z.nullable(string)), {
    expected: 'an object of strings',
    description: 'Variables for the command. A null value removes one.',
  }),
  breakOnAttach: option(z.union([z.enum(['first', 'always', 'never']), z.boolean()]), {
    flag: '--break-on-attach <when>',
    expected: '"first", "always" or "never"',
    description: 'When to stop as soon as the debugger attaches: first (the default), always or never.',
  }),
  timeout: option(seconds, {
    flag: '--timeout <seconds>',
    expected: 'a positive number of seconds, up to 2000000',
    description: 'Give up a wait after this many seconds. No limit by default.',
  }),
  reattach: option(z.boolean(), {
    flag: '--reattach',
    expected: 'true or false',
    description: 'When the target ends, wait for the next.',
  }),
  all: option(z.boolean(), {
    flag: '--all',
    expected: 'true or false',
    description: 'Attach to every match, side by side.',
  }),
  maxTargets: option(z.int().check(z.positive()), {
    flag: '--max-targets <count>',
    expected: 'a positive whole number',
    description: 'How many matches are debugged at once when attaching to all. 16 by default; the rest run on.',
  }),
  gate: option(z.boolean(), {
    flag: '--no-gate',
    expected: 'true or false',
    description:
      'Whether a file may be put beside a program, or a library be locked, to hold it as it starts. True by default.',
  }),
  onlyHooked: option(z.boolean(), {
    flag: '--only-hooked',
    expected: 'true or false',
    description: 'Take only processes that have the startup hook or the wait loop, and watch no others.',
  }),
  debugger: option(text, {
    flag: '--debugger <which>',
    expected: '"auto", "builtin", "netcoredbg", "vsdbg" or the path of a debugger',
    description: 'auto (netcoredbg where found, else builtin), builtin, netcoredbg, vsdbg or a path.',
  }),
  runCode: option(z.boolean(), {
    flag: '--no-run-code',
    expected: 'true or false',
    description: 'Whether the built-in debugger may run code in the target when asked. True by default.',
  }),
  debuggerArgs: option(z.array(string), {
    expected: 'an array of strings',
    description: 'More arguments for the command line of the debugger.',
  }),
  debuggerOptions: option(z.record(z.string(), z.unknown()), {
    expected: 'an object',
    description: "Merged into the debugger's own attach request.",
  }),
  debuggerTimeout: option(seconds, {
    flag: '--debugger-timeout <seconds>',
    expected: 'a positive number of seconds, up to 2000000',
    description: 'How many seconds the debugger may take to start, and to attach. 20 by default.',
  }),
  sourceFileMap: option(z.record(text, text), {
    flag: '--source-map <built=local>',
    expected: 'pairs of a folder at build time and its folder here',
    description: 'Maps the folders that a program was built in to the folders that hold its sources here.',
  }),
  breakInFiles: option(z.array(text), {
    flag: '--break-all-in <file>',
    expected: 'a list of source files',
    description: 'Break at the start of every method in these source files.',
  }),
  token: option(text, {
    flag: '--token <token>',
    expected: 'a string that is not empty',
    description: 'The secret that --port, --ws and --listen ask of their clients.',
  }),
  logFile: option(text, {
    flag: '--log-file <file>',
    expected: 'the path of a file',
    description: 'Log the DAP traffic of both sides to this file.',
  }),
});

/** Options as a user gives them. */
export type AttachOptions = z.input<typeof optionsSchema>;
export type OptionName = keyof AttachOptions;

export function infoOf(name: OptionName): OptionInfo {
  return optionInfo.get(optionsSchema.shape[name])!;
}

export const optionNames = Object.keys(optionsSchema.shape) as OptionName[];
