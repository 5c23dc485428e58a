import { Command, CommanderError } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { ProxyError } from '../../protocol/errors.js';
import { asFlag, namesTarget, parseSettings } from '../../protocol/settings.js';
import { runHeadless } from '../headless/terminal/run.js';
import { printAgent } from './agent.js';
import { printEnvironment, shellFlag } from './env.js';
import { attachFlags, attachOptionsFrom, breakFlags, breakOptionsFrom } from './flags.js';
import { serveStdio } from './stdio.js';

/** Runs the command line, and resolves with the exit status. */
export async function runProgram(argv: string[], signal: AbortSignal): Promise<number> {
  const dashes = argv.indexOf('--');
  const command = dashes < 0 ? undefined : argv.slice(dashes + 1);
  let status = 0;

  const program = new Command('attach-proxy')
    .usage('[--wait NAME | --pid ID | --project [PATH] | --agent] [options] [-- COMMAND…]')
    .version(manifest.version)
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  for (const flag of [...attachFlags, ...breakFlags]) program.addOption(flag);
  program.option('--json', 'Print one JSON object a line.').action(async (flags) => {
    const attach = { ...attachOptionsFrom(flags), ...(command && { command }) };
    const breaks = breakOptionsFrom(flags);
    parseSettings(attach, asFlag);
    if (namesTarget(attach) || command) status = await runHeadless({ attach, breaks, json: flags.json, signal });
    else if (process.stdin.isTTY) program.outputHelp();
    else status = await serveStdio(attach, signal);
  });

  program
    .command('env')
    .description('Print the variables that switch the startup hook on.')
    .addOption(shellFlag)
    .option('--json', 'Print them as one JSON object.')
    .action(printEnvironment);
  program.command('agent').description('Print the wait loop as one C# file.').action(printAgent);

  try {
    await program.parseAsync(dashes < 0 ? argv : argv.slice(0, dashes), { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode !== 0)
      throw new ProxyError('usage', `${error.message.replace(/^error: /, '')}\nSee attach-proxy --help.`);
  }
  return status;
}
