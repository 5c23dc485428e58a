#!/usr/bin/env node
import { exitStatuses, toProxyError } from '../../protocol/errors.js';
import { jsonOutput, plainOutput } from '../headless/terminal/output.js';
import { runProgram } from './program.js';
import { Shutdown } from './shutdown.js';

const argv = process.argv.slice(2);
const shutdown = new Shutdown(report);
await shutdown.exit(await runProgram(argv, shutdown.signal).catch(report));

function report(error: unknown): number {
  const { code, message } = toProxyError(error);
  const ownArguments = argv.includes('--') ? argv.slice(0, argv.indexOf('--')) : argv;
  (ownArguments.includes('--json') ? jsonOutput : plainOutput).report({ event: 'error', code, message });
  return exitStatuses[code];
}
