import { closest, distance } from 'fastest-levenshtein';
import { ProxyError } from '../../../protocol/errors.js';
import { table } from '../text.js';
import { addException, addOrListBreakpoints, deleteBreakpoints } from './breaking.js';
import * as looking from './looking.js';
import type { PromptContext } from './context.js';

/** A DAP request that resumes the target, or a way to end the debugging. */
export type Move = 'continue' | 'next' | 'stepIn' | 'stepOut' | 'detach' | 'kill';

interface Command {
  /** The full name, and then its short forms. */
  names: string[];
  takes?: string;
  help: string;
  /** Either a `Move`, or a function that returns the lines to print. */
  action: Move | ((context: PromptContext, argument: string) => Promise<string[]> | string[]);
}

const commands: Command[] = [
  { names: ['continue', 'c'], help: 'Run to the next stop.', action: 'continue' },
  { names: ['next', 'n'], help: 'Run this line, over its calls.', action: 'next' },
  { names: ['step', 's'], help: 'Run this line, into its calls.', action: 'stepIn' },
  { names: ['out', 'o'], help: 'Run until this method returns.', action: 'stepOut' },
  {
    names: ['backtrace', 'bt'],
    takes: '[all|more]',
    help: 'List the frames of this thread.',
    action: looking.backtrace,
  },
  { names: ['frame', 'f'], takes: '[N]', help: 'Show this frame, or go to another.', action: looking.frame },
  { names: ['list', 'ls'], help: 'Show more of the source.', action: looking.list },
  { names: ['locals', 'l'], help: "Show this frame's arguments and locals.", action: looking.locals },
  { names: ['print', 'p'], takes: 'EXPRESSION', help: 'Show a value and its members.', action: looking.evaluate },
  { names: ['set'], takes: 'NAME = VALUE', help: 'Change a variable or a member.', action: looking.assign },
  {
    names: ['break', 'b'],
    takes: '[PLACE]',
    help: 'List the breakpoints, or add one.',
    action: addOrListBreakpoints,
  },
  {
    names: ['exception', 'ex'],
    takes: '[!]TYPE',
    help: 'Stop where this type is thrown, or leave it out.',
    action: addException,
  },
  { names: ['delete', 'del'], takes: 'N|all', help: 'Remove a breakpoint.', action: deleteBreakpoints },
  { names: ['threads', 't'], takes: '[ID]', help: 'List the threads, or go to one.', action: looking.threads },
  { names: ['detach', 'd', 'quit', 'q'], help: 'Let the program run on alone.', action: 'detach' },
  { names: ['kill', 'k'], help: 'Detach, and interrupt the command as Ctrl-C would.', action: 'kill' },
  { names: ['help', 'h', '?'], help: 'Show this list.', action: help },
];

export const commandNames = commands.map(({ names }) => names[0]!);

export async function runCommand(line: string, context: PromptContext): Promise<Move | string[]> {
  const [, word = '', argument = ''] = /^(\S+)\s*(.*)$/s.exec(line.trim()) ?? [];
  const command = commands.find(({ names }) => names.includes(word));
  if (!command) throw unknown(word);
  if (argument && !command.takes) {
    throw new ProxyError('usage', `"${command.names[0]}" takes nothing after it, but got "${argument}".`);
  }
  return typeof command.action === 'string' ? command.action : command.action(context, argument);
}

function help(): string[] {
  const rows = commands.map(({ names: [name, ...short], takes = '', help }) => [
    `${name} ${takes}`,
    short.join(', '),
    help,
  ]);
  return [
    ...table(rows),
    '',
    'PLACE is LINE, FILE:LINE or METHOD. A line may be followed by :COLUMN, and by "if CONDITION".',
    'Enter repeats a step. Ctrl-C pauses a running program, and detaches here.',
  ];
}

function unknown(word: string): ProxyError {
  const nearest = closest(word, commandNames);
  const isSlip = word.length > 2 && distance(word, nearest) <= 2;
  const cure = isSlip ? `Did you mean "${nearest}"?` : `"print ${word}" shows a value, and "help" lists the commands.`;
  return new ProxyError('usage', `There is no command "${word}". ${cure}`);
}
