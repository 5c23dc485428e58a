import path from 'node:path';
import { platform } from '../platform/index.js';
import type { ProcessRecord } from '../platform/types.js';
import { kindOfExecutable } from './executable-kind.js';
import type { Target } from './target.js';

/** Says which .NET program a process runs, if any. */
export function identify(record: ProcessRecord): Target | undefined {
  if (isDotnetHost(record.executable)) {
    const assembly = entryAssemblyIn(record.argv);
    return asTarget(record, assembly && (record.cwd ? path.resolve(record.cwd, assembly) : assembly));
  }
  const executable = kindOfExecutable(record.executable);
  if (executable.kind === 'app-host') return asTarget(record, executable.assembly);
  return executable.kind.startsWith('single-file') ? asTarget(record) : undefined;
}

/** Like `identify`, but a native program that has loaded .NET counts too. That takes longer to check. */
export function identifyHost(record: ProcessRecord): Target | undefined {
  return identify(record) ?? (platform.debugChannel?.runtimeFolderOf(record.pid) ? asTarget(record) : undefined);
}

/** Describes a process that is known to be .NET. Its name is the executable's, or for `dotnet` the assembly's. */
export function asTarget(record: ProcessRecord, program = record.executable): Target {
  return { ...record, program, name: programName(isDotnetHost(record.executable) ? program : record.executable) };
}

export function isDotnetHost(executable: string): boolean {
  return programName(executable).toLowerCase() === 'dotnet';
}

/** `/x/MyApp`, `C:\x\MyApp.exe` and `MyApp.dll` are all `MyApp`. */
export function programName(file: string): string {
  return withoutExtension(file.slice(Math.max(file.lastIndexOf('/'), file.lastIndexOf('\\')) + 1));
}

export function withoutExtension(file: string): string {
  return file.replace(/\.(exe|dll)$/i, '');
}

/** `dotnet [exec] [host options] X.dll`. Each host option takes one value. Anything else is an SDK command. */
function entryAssemblyIn(argv: string[]): string | undefined {
  let index = argv[1] === 'exec' ? 2 : 1;
  while (argv[index]?.startsWith('--')) index += 2;
  return argv[index] !== undefined && withoutExtension(argv[index]!) !== argv[index] ? argv[index] : undefined;
}
