// A build changes runtimeconfig.json, and then opens the dev file in a way that fails if anyone else has it open.
import { closeSync, constants, openSync, utimesSync } from 'node:fs';

/** The flag by which libuv opens a file on Windows without sharing it. */
const exclusive = 0x10000000;
const program = process.argv[2];

for (let round = 0; round < 100; round++) {
  utimesSync(`${program}.runtimeconfig.json`, new Date(), new Date());
  for (let opened = 0; opened < 20; opened++) {
    closeSync(openSync(`${program}.runtimeconfig.dev.json`, constants.O_RDWR | exclusive));
  }
}
