// The programs that many suites share. Each exits with status 7.
import type { SpawnOptions } from 'node:child_process';
import { buildFixture } from './fixtures.js';
import type { Sandbox } from './sandbox.js';

/** Prints `blink 42` and exits. */
export const buildBlink = (properties?: Record<string, string>) => buildFixture('Blink', properties && { properties });

/** How Blink ends when nothing has disturbed it. */
export const ranNormally = { exitCode: 7, stdout: 'blink 42', stderr: '' };

/**
 * Prints `ready`, and echoes its input until the input ends. Its name has dots, and is long enough that Linux truncates
 * the process name.
 */
export async function buildWaiter() {
  return buildFixture('Waiter', { properties: { AssemblyName: 'Company.Patient.Waiter' } });
}

/** Has loops, calls, a thread, an await, an exception and a library. */
export const buildTour = (properties?: Record<string, string>) => buildFixture('Tour', { properties });

/** How Tour ends when it has run all the way. */
export const tourFinished = { exitCode: 7, stdout: 'later\ntotal 66' };

/** Starts threads and throws exceptions briefly, then prints `sum 1830`. Given `wait`, it first calls the wait loop. */
export const buildSurvivor = () => buildFixture('Survivor');

/** Starts a staged waiter, and resolves once it is past start-up. */
export async function startWaiter(sandbox: Sandbox, exe: string, options: SpawnOptions = {}) {
  const waiter = sandbox.start(exe, [], options);
  await waiter.lines.next((line) => line === 'ready');
  return waiter;
}

/** Stages a library, and a program in another folder that loads and calls the library once for each argument. */
export async function stageLoader(sandbox: Sandbox, properties?: Record<string, string>) {
  const [loader, library] = await Promise.all([
    buildFixture('Loader'),
    buildFixture('Loaded', properties && { properties }),
  ]);
  const place = library.at('print', 'Scores.cs');
  return { loader: sandbox.stage(loader), library: sandbox.stage(library, 'library'), place };
}
