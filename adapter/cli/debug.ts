import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { ProxyError } from '../../protocol/errors.js';
import { asFlag, namesTarget, parseSettings } from '../../protocol/settings.js';
import { runInTerminal } from '../terminal/run.js';
import { attachOptionsFrom, breakOptionsFrom, givenFlags, terminalFlags, type Flags } from './flags.js';
import type { Shutdown } from './shutdown.js';
import { serveStdio } from './stdio.js';
import { chooseToken } from './token.js';

/** Runs when there is no subcommand. Debugs a target in this terminal, or serves editors as a debug adapter. */
export async function debug(program: Command, command: string[] | undefined, shutdown: Shutdown): Promise<number> {
  const flags = program.opts<Flags>();
  if (command && !command[0]) throw usage('-- must be followed by a command, such as -- dotnet test, but got nothing.');
  const attach = { ...attachOptionsFrom(flags), ...(command && { command }) };
  parseSettings(attach, asFlag);
  const [terminalFlag] = givenFlags(program, terminalFlags);
  if (flags.allowOrigin && flags.ws === undefined) throw usage('--allow-origin needs --ws. Add it, or leave it out.');

  if (flags.port !== undefined || flags.ws !== undefined) {
    if (terminalFlag) throw conflict(terminalFlag, flags.port === undefined ? '--ws' : '--port');
    return (await import('./serve.js')).serve(flags, attach, shutdown);
  }
  if (namesTarget(attach) || attach.container || command || flags.break || flags.trace) {
    if (flags.listen !== undefined && attach.all) throw conflict('--listen', '--all');
    const listen = flags.listen === undefined ? undefined : { port: flags.listen, ...chooseToken(attach.token) };
    const { json = false, debugOutput = false } = flags;
    return runInTerminal({ attach, breaks: breakOptionsFrom(flags), json, debugOutput, listen }, shutdown);
  }

  // Nobody types DAP by hand, so if standard input is a terminal, any flag means that the user forgot the target.
  const stray = terminalFlag ?? (flags.json ? '--json' : isatty(0) ? givenFlags(program)[0] : undefined);
  if (stray)
    throw usage(
      `${stray} needs a target, but got none. Add -- COMMAND, --break FILE:LINE, --wait NAME, --assembly NAME, --pid ID, --project, --container NAME or --agent.`,
    );
  if (!isatty(0)) return serveStdio(attach, shutdown);
  program.outputHelp();
  return 0;
}

function conflict(flag: string, other: string): ProxyError {
  return usage(`${flag} and ${other} cannot be used together. Leave one of them out.`);
}

function usage(message: string): ProxyError {
  return new ProxyError('usage', message);
}
