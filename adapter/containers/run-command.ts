// Reads a `docker run` or `podman run` command.
import path from 'node:path';
import { engineNames } from './engine.js';

export interface RunCommand {
  program: string;
  /** The options before `run`. */
  engineOptions: string[];
  options: RunOption[];
  /** The image, and the command that runs in it. */
  rest: string[];
}

export interface RunOption {
  /** Such as `--name` or `-d`. */
  name: string;
  /** An option that takes no value may still have one, as in `--detach=false`. */
  value?: string;
}

/** The options of Docker and Podman that take no value. Every other option is assumed to take a value. */
const engineSwitches = '-D -r --debug --noout --remote --syslog --tls --tlsverify --transient-store'.split(' ');
const runSwitches = [
  '-P -d -i -q -t --detach --disable-content-trust --env-host --help --http-proxy --init --interactive',
  '--no-healthcheck --no-hostname --no-hosts --oom-kill-disable --passwd --privileged --publish-all --quiet',
  '--read-only --read-only-tmpfs --replace --rm --rmi --rootfs --sig-proxy --tls-verify --tty --unsetenv-all',
  '--use-api-socket',
].flatMap((line) => line.split(' '));

/** Returns undefined unless this is an engine's `run` command. `namedEngine` counts as an engine, whatever its name. */
export function parseRunCommand([program = '', ...words]: string[], namedEngine?: string): RunCommand | undefined {
  if (program !== namedEngine && !engineNames.includes(path.parse(program).name.toLowerCase())) return undefined;
  const engineOptions = takeOptions(words, engineSwitches).flatMap(wordsOf);
  if (words[0] === 'container') words.shift();
  if (words.shift() !== 'run') return undefined;
  const options = takeOptions(words, runSwitches);
  // A command with no image is left to the engine, which explains the mistake better than we could.
  return words.length > 0 && !isOn(options, '--help') ? { program, engineOptions, options, rest: words } : undefined;
}

export function wordsOf({ name, value }: RunOption): string[] {
  if (value === undefined) return [name];
  return value === '' ? [name, value] : [`${name}=${value}`];
}

export function isDetached({ options }: RunCommand): boolean {
  return isOn(options, '-d', '--detach');
}

/** Whether the engine passes its standard input on to the container. */
export function readsInput(command: RunCommand): boolean {
  return !isDetached(command) && isOn(command.options, '-i', '--interactive');
}

/** Whether the option mounts something at /tmp, or names another folder for temporary files. */
export function givesTemporaryFolder({ name, value = '' }: RunOption): boolean {
  if (name === '-e' || name === '--env') return /^TMPDIR(=|$)/.test(value);
  if (name === '--tmpfs') return /^\/tmp\/?(:|$)/.test(value);
  if (name === '-v' || name === '--volume') return /(^|:)\/tmp\/?(:[^/]*)?$/.test(value);
  return name === '--mount' && /(^|,)(dst|destination|target)=\/tmp\/?(,|$)/.test(value);
}

export function isOn(options: RunOption[], ...names: string[]): boolean {
  const last = options.findLast(({ name }) => names.includes(name));
  return last !== undefined && !/^(0|f|false)$/i.test(last.value ?? '');
}

/** Removes the leading options from `words` and returns them. Combined short options, as in `-it`, are split. */
function takeOptions(words: string[], switches: string[]): RunOption[] {
  const options: RunOption[] = [];
  while (/^-./.test(words[0] ?? '')) {
    const word = words.shift()!;
    if (word === '--') break;
    const [, name = '', tail = ''] = /^(--[^=]*|-.)(.*)$/s.exec(word) ?? [];
    if (tail.startsWith('=')) options.push({ name, value: tail.slice(1) });
    else if (!switches.includes(name)) options.push({ name, value: tail || words.shift() });
    else {
      options.push({ name });
      if (tail) words.unshift(`-${tail}`);
    }
  }
  return options;
}
