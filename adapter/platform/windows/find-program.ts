// Windows, Node and cross-spawn each look for a bare name in the working folder first, so they get only whole paths.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import crossSpawn from 'cross-spawn';
import { findExecutable, isBareName } from '../../support/find-executable.js';
import type { DetachedOptions } from '../types.js';
import { joinCommandLine } from './command-line.js';

/** How cross-spawn, and execa through it, decide what to start. Its types leave this out. */
type Parse = (program: string, args: string[], options: Pick<DetachedOptions, 'env'>) => { args: string[] };

/** Finds a bare name by the program's own PATH and PATHEXT. Throws as `spawn` would if there is no such program. */
export function findProgram(program: string, { cwd = '.', env }: DetachedOptions): string {
  // Of `Path` and `PATH`, the later counts.
  const variables = Object.fromEntries(Object.entries(env).map(([name, value]) => [name.toUpperCase(), value]));
  const file = isBareName(program) ? program : path.resolve(cwd, program);
  const found = findExecutable(file, [], variables);
  if (found) return found;
  if (!isBareName(program) && existsSync(file)) return file;
  throw Object.assign(new Error(`${program} was not found`), { code: 'ENOENT' });
}

/** Only cmd can run a `.cmd`, so there each argument is escaped to stay text. */
export function commandLineFor(program: string, args: string[], options: DetachedOptions): string {
  const file = findProgram(program, options);
  // Windows refuses a script with a `#!` line. cross-spawn would go looking for its interpreter.
  const needsCmd = !/\.(exe|com)$/i.test(file) && !readFileSync(file, 'latin1').startsWith('#!');
  if (!needsCmd) return joinCommandLine([file, ...args]);
  const parsed = (crossSpawn as unknown as { _parse: Parse })._parse(file, args, { env: options.env });
  const cmd = process.env.ComSpec || path.join(process.env.SystemRoot || 'C:\\Windows', 'System32', 'cmd.exe');
  return [joinCommandLine([cmd]), ...parsed.args].join(' ');
}
