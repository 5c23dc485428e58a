// `ps` shows a command as it was typed, such as `./MyApp` or `dotnet bin/MyApp.dll`. `lsof` knows which files those are.
import { realpathSync } from 'node:fs';
import path from 'node:path';
import which from 'which';
import { attempt } from '../../../protocol/errors.js';
import { splitJoinedArguments } from '../listed-processes.js';
import { isPidInUse } from '../portable.js';
import type { ProcessRecord } from '../types.js';

const lsofMilliseconds = 5000;

/** Gives each record the real path of its executable, and its working folder where that matters. */
export async function locate(records: ProcessRecord[], askLsof = runLsof): Promise<ProcessRecord[]> {
  const vague = records.filter((record) => record.mine && isVague(record));
  const places = parseLsof(await askLsof(vague.map(({ pid }) => pid)));
  return records.map((record) => {
    const { cwd, txt } = places.get(record.pid) ?? {};
    const argv = cwd === undefined ? record.argv : splitJoinedArguments(record.argv.join(' '), cwd);
    return { ...record, argv, cwd, executable: txt ?? guessExecutable(record) };
  });
}

function isVague({ executable, argv }: ProcessRecord): boolean {
  return !path.isAbsolute(executable) || argv.some((word) => /\.dll$/i.test(word) && !path.isAbsolute(word));
}

/** Looks a bare name up on our own PATH, which is probably the PATH that the program was found on. */
function guessExecutable({ executable, mine }: ProcessRecord): string {
  const found = executable.includes('/') || !mine ? executable : which.sync(executable, { nothrow: true });
  return (found && path.isAbsolute(found) && attempt(() => realpathSync.native(found))) || executable;
}

async function runLsof(pids: number[]): Promise<string> {
  // Most of these processes have already ended, like the `ps` that appears in every listing.
  const alive = pids.filter((pid) => isPidInUse({ pid }));
  if (alive.length === 0) return '';
  const args = ['-w', '-n', '-P', '-a', '-p', alive.join(','), '-d', 'cwd,txt', '-F', 'fn'];
  const { execa } = await import('execa');
  // lsof fails if any of the processes has ended, but it still describes the rest.
  const { stdout } = await execa('lsof', args, { reject: false, timeout: lsofMilliseconds });
  return stdout ?? '';
}

/** A line is a letter and a value: `p` begins a process, `f` one of its files, and `n` is that file's name. */
function parseLsof(text: string): Map<number, Partial<Record<string, string>>> {
  const places = new Map<number, Partial<Record<string, string>>>();
  let [files, use]: [Partial<Record<string, string>>, string] = [{}, ''];
  for (const line of text.split('\n')) {
    const value = line.slice(1);
    if (line.startsWith('p')) places.set(Number(value), (files = {}));
    if (line.startsWith('f')) use = value;
    // Libraries are `txt` too, but the executable comes first.
    if (line.startsWith('n/')) files[use] ??= withoutEscapes(value);
  }
  return places;
}

/** In the C locale, lsof writes each byte beyond ASCII as `\xNN`. */
function withoutEscapes(name: string): string {
  return name.replace(/(\\x[\da-f]{2})+/g, (bytes) => Buffer.from(bytes.replaceAll('\\x', ''), 'hex').toString());
}
