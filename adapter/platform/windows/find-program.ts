// Windows, Node and cross-spawn all look for a bare name in the working folder first, so we give them only full paths.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import crossSpawn from 'cross-spawn';
import { findExecutable, isBareName } from '../../support/find-executable.js';
import type { DetachedOptions } from '../types.js';
import { joinCommandLine } from './command-line.js';

/** The function with which cross-spawn, and so execa, builds a command line. Its type declarations leave this out. */
type Parse = (program: string, args: string[], options: Pick<DetachedOptions, 'env'>) => { args: string[] };

/** Finds a bare name with the PATH and PATHEXT in `env`. Throws as `spawn` would if there is no such program. */
export function findProgram(program: string, { cwd = '.', env }: DetachedOptions): string {
  // Variable names ignore case on Windows. If both `Path` and `PATH` are given, the later one wins.
  const variables = Object.fromEntries(Object.entries(env).map(([name, value]) => [name.toUpperCase(), value]));
  const file = isBareName(program) ? program : path.resolve(cwd, program);
  const found = findExecutable(file, [], variables);
  if (found) return found;
  if (!isBareName(program) && existsSync(file)) return file;
  throw Object.assign(new Error(`${program} was not found`), { code: 'ENOENT' });
}

/** A `.cmd` file has to be run through cmd.exe, so its arguments are escaped to keep cmd from interpreting them. */
export function commandLineFor(program: string, args: string[], options: DetachedOptions): string {
  const file = findProgram(program, options);
  // A script with a `#!` line is left for Windows to refuse, since cross-spawn would go looking for its interpreter.
  const needsCmd = !/\.(exe|com)$/i.test(file) && !readFileSync(file, 'latin1').startsWith('#!');
  if (!needsCmd) return joinCommandLine([file, ...args]);
  const parsed = (crossSpawn as unknown as { _parse: Parse })._parse(file, args, { env: options.env });
  const cmd = process.env.ComSpec || path.join(process.env.SystemRoot || 'C:\\Windows', 'System32', 'cmd.exe');
  return [joinCommandLine([cmd]), ...parsed.args].join(' ');
}
