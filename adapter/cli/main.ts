#!/usr/bin/env node
import { startSpareThread } from '../holds/gate/spare-thread.js';
import { hasProc } from '../platform/has-proc.js';

const argv = process.argv.slice(2);

// A command line that begins with a flag is nearly always a wait.
if (hasProc && argv[0]?.startsWith('--')) startSpareThread();
void import('./run.js').then(({ run }) => run(argv));
