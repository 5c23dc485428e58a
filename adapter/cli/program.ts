import { Command, CommanderError, type Option } from 'commander';
import { closest, distance } from 'fastest-levenshtein';
import manifest from '../../package.json' with { type: 'json' };
import { ProxyError } from '../../protocol/errors.js';
import { isDotnetTool } from '../support/places.js';
import { printAgent } from './agent.js';
import { debug } from './debug.js';
import { printEnvironment, shellFlag } from './env.js';
import { flagOf, givenFlags, mainFlags } from './flags.js';
import { closing, examples } from './help.js';
import type { Shutdown } from './shutdown.js';
import { ValueFlag } from './value-flag.js';

/** Runs the command line, and resolves with the exit status. Most subcommands are loaded only when they are run. */
export async function runProgram(argv: string[], command: string[] | undefined, shutdown: Shutdown): Promise<number> {
  let status = 0;
  const program = new Command('attach-proxy')
    .usage(
      '[--wait NAME | --assembly NAME | --pid ID | --project [PATH] | --container NAME | --agent] [options] [-- COMMAND…]',
    )
    .addHelpText('before', examples)
    .addHelpText('after', closing)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  for (const flag of mainFlags) program.addOption(flag);
  program
    .optionsGroup('Output:')
    .version(manifest.version, '-V, --version', 'Print the version.')
    .helpOption('-h, --help', 'Print this help.');

  const subcommand = (name: string, description: string, ...flags: Option[]): Command =>
    flags.reduce((made, flag) => made.addOption(flag), program.command(name).description(description));

  subcommand('ps', 'List the .NET processes.')
    .option('--json', 'Print one JSON object for each.')
    .action(async (flags) => (await import('./ps.js')).ps(flags));
  subcommand('containers', 'List the running containers.', flagOf('containerEngine'))
    .option('--json', 'Print one JSON object for each.')
    .action(async (flags) => (await import('./containers.js')).containers(flags));
  subcommand('doctor', 'Check this machine by debugging a tiny program.', flagOf('debugger'))
    .option('--json', 'Print the findings as one JSON object.')
    .action(async (flags) => void (status = await (await import('./doctor/doctor.js')).doctor(flags, shutdown.signal)));
  subcommand('env', 'Print the variables that switch the startup hook on.', shellFlag)
    .option('--no-build-servers', 'Also keep builds from using a build server that is already running.')
    .option('--json', 'Print them as one JSON object.')
    .action(printEnvironment);
  subcommand('agent', 'Print a C# file with WaitForDebugger(), to add to your program.').action(printAgent);
  subcommand('install', 'Fetch the pinned release of netcoredbg.', fromFlag)
    .argument('[netcoredbg]')
    .usage('netcoredbg [options]')
    .action(async (what, flags) => (await import('./install.js')).install(what, flags, shutdown.signal));
  subcommand('neovim', 'Copy the Neovim module to where Neovim finds it.').action(async () =>
    (await import('./neovim.js')).installNeovimModule(),
  );
  subcommand('uninstall', 'Remove the startup hook, netcoredbg and any files that a wait left behind.').action(
    async () => (await import('./uninstall.js')).uninstall(),
  );

  program
    .helpCommand('help [command]', "Print a command's help.")
    .allowExcessArguments()
    .hook('preSubcommand', (_, chosen) => {
      const [stray] = command ? ['-- COMMAND'] : givenFlags(program);
      if (stray) throw usage(`${stray} cannot go ${command ? 'with' : 'before'} "${chosen.name()}".`, chosen);
    })
    .action(async () => {
      if (program.args[0] !== undefined) throw strayWord(program.args[0], program);
      status = await debug(program, command, shutdown);
    });

  try {
    await program.parseAsync(argv, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode !== 0) throw reword(error, program.commands.find((each) => each.name() === argv[0]) ?? program);
  }
  return status;
}

const fromFlag = new ValueFlag(
  '--from <url|file>',
  'Take the same archive from a mirror or a file.',
  'a URL or a file',
  (text) => text || undefined,
);

function strayWord(word: string, program: Command): ProxyError {
  const nearest = closest(
    word,
    program.commands.map((each) => each.name()),
  );
  const cure =
    distance(word, nearest) <= nearest.length / 3
      ? `Did you mean "${nearest}"?`
      : `A program to wait for goes after --wait, and a command to run after --.${aboutRunners()}`;
  return usage(`Expected a flag or a command, but got ${JSON.stringify(word)}. ${cure}`, program);
}

/** A user of the .NET tool may have typed `--`, only for dnx or `dotnet tool run` to remove it. */
function aboutRunners(): string {
  if (!isDotnetTool()) return '';
  return ' dnx and "dotnet tool run" keep the first -- for themselves, so put another before the flags of attach-proxy.';
}

function reword({ code, message }: CommanderError, command: Command): ProxyError {
  const flag = command.options.find(({ flags }) => message.includes(`'${flags}'`));
  if (code === 'commander.optionMissingArgument' && flag instanceof ValueFlag) return flag.refusal('nothing');
  const [, unknown, nearest] = /^error: unknown option '(.*)'(?:\n\((.*)\))?$/s.exec(message) ?? [];
  if (unknown) return usage(`There is no flag ${unknown}.${nearest ? ` ${nearest}` : ''}`, command);
  return usage(
    message.replace(/^error: (.)/, (_, first: string) => first.toUpperCase()),
    command,
  );
}

function usage(message: string, command: Command): ProxyError {
  return new ProxyError('usage', `${message}\nSee attach-proxy ${command.parent ? `${command.name()} ` : ''}--help.`);
}
