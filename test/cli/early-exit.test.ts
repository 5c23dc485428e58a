import { existsSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startCli } from '../support/cli.js';
import { useSandbox } from '../support/use-sandbox.js';

/** Makes the exit begin while the watcher's thread is loading koffi, which by itself is a matter of milliseconds. */
const preload = `
const { existsSync, writeFileSync } = require('node:fs');
if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => {
    while (!existsSync('loading'));
    writeFileSync('exiting', '');
  });
} else {
  const { dlopen } = process;
  process.dlopen = (...args) => {
    writeFileSync('loading', '');
    while (!existsSync('exiting'));
    // Give Node the time to stop this thread, if it means to.
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 200);
    dlopen(...args);
    writeFileSync('loaded', '');
  };
}
`;

test.for([
  ['--version', 0],
  ['--no-such-flag', 2],
] as const)(
  '%s lets a thread finish loading koffi, since Node aborts if it stops one there',
  async ([flag, exitCode]) => {
    const sandbox = useSandbox();
    writeFileSync(`${sandbox.folder}/preload.cjs`, preload);

    const { ended } = startCli(sandbox, [flag], { env: { NODE_OPTIONS: '--require ./preload.cjs' } });

    expect(await ended).toMatchObject({ exitCode });
    expect(existsSync(`${sandbox.folder}/loaded`)).toBe(true);
  },
);
