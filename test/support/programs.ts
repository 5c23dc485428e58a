// The programs that many suites share. Each exits with status 7.
import { buildFixture } from './fixtures.js';

/** Prints `blink 42` and exits. */
export const buildBlink = (properties?: Record<string, string>) => buildFixture('Blink', properties && { properties });

/** Prints `ready`, and echoes its input until that ends. Its name has dots, and is longer than Linux keeps. */
export async function buildWaiter() {
  return buildFixture('Waiter', { properties: { AssemblyName: 'Company.Patient.Waiter' } });
}

/** Has loops, calls, a thread, an await, an exception and a library. It ends by printing `total 66`. */
export const buildTour = (properties?: Record<string, string>) =>
  buildFixture('Tour', { inputs: ['test/fixtures/TourLibrary'], properties });

/** Works for a tenth of a second and prints `sum 1830`. Given `wait`, it first calls the wait loop. */
export const buildSurvivor = () => buildFixture('Survivor', { inputs: ['agent/Agent.cs'] });
