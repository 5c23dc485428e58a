import { errorCodes, toProxyError } from '../../protocol/errors.js';
import { outputFor } from '../terminal/output.js';
import { keepHeapSmall } from './heap.js';
import { runProgram } from './program.js';
import { Shutdown } from './shutdown.js';

/** Runs the command line, and ends the process with its status. */
export async function run(argv: string[]): Promise<void> {
  // The command is split off first, so that nothing in it is taken for a flag of ours.
  const dashes = argv.indexOf('--');
  const [own, command] = dashes < 0 ? [argv] : [argv.slice(0, dashes), argv.slice(dashes + 1)];

  const report = (error: unknown): number => {
    const { code, message } = toProxyError(error);
    outputFor(own.includes('--json')).report({ event: 'error', code, message });
    return errorCodes[code].status;
  };
  keepHeapSmall();
  const shutdown = new Shutdown(report);
  await shutdown.exit(await runProgram(own, command, shutdown).catch(report));
}
