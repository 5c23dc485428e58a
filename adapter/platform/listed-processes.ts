import { existsSync } from 'node:fs';
import path from 'node:path';
import type { ProcessDescriptor } from 'ps-list';
import type { ProcessRecord } from './types.js';

/** The process table for systems with no /proc. A listing takes tens of milliseconds, too slow to hold a process. */
export class ListedProcesses {
  private known = new Set<string>();

  constructor(private readonly list = listWithPs) {}

  /** The processes that are new, or run a new program, since the last call. */
  async changes(): Promise<ProcessRecord[]> {
    const listed = await this.list();
    const changed = listed.filter((entry) => !this.known.has(identity(entry)));
    this.known = new Set(listed.map(identity));
    return changed.map(toRecord);
  }
}

async function listWithPs(): Promise<ProcessDescriptor[]> {
  const { default: psList } = await import('ps-list');
  return psList();
}

function identity({ pid, name, cmd }: ProcessDescriptor): string {
  return `${pid} ${name} ${cmd}`;
}

function toRecord({ pid, cmd = '', path, uid = -1, startTime }: ProcessDescriptor): ProcessRecord {
  const argv = splitJoinedArguments(cmd);
  const start = Math.floor((startTime?.getTime() ?? 0) / 1000);
  return { pid, start, executable: path || argv[0]!, argv, owner: uid, mine: uid === process.geteuid?.() };
}

/** Splits a command line that `ps` has joined with spaces. Words that together name a file stay one argument. */
export function splitJoinedArguments(commandLine: string, cwd?: string): string[] {
  const words = commandLine.split(' ');
  const namesFile = (count: number): boolean => existsSync(path.resolve(cwd ?? '/', words.slice(0, count).join(' ')));
  const argv: string[] = [];
  while (words.length > 0) {
    let count = cwd !== undefined || words[0]!.startsWith('/') ? Math.min(words.length, 8) : 1;
    while (count > 1 && !namesFile(count)) count--;
    argv.push(words.splice(0, count).join(' '));
  }
  return argv;
}
