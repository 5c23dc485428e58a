#!/usr/bin/env node
import { startSpareThread } from '../holds/gate/spare-thread.js';
import { hasProc } from '../platform/has-proc.js';

const argv = process.argv.slice(2);

// A command line that begins with a flag nearly always waits for a process, so start the watcher's thread early.
if (hasProc && argv[0]?.startsWith('--')) startSpareThread();
void import('./run.js').then(({ run }) => run(argv));
