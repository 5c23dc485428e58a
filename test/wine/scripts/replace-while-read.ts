import { once } from 'node:events';
import { renameSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import { HandshakeFolder } from '../../../adapter/holds/agent/handshake-folder.js';
import { home } from '../../../adapter/support/places.js';
import { errnoOf } from '../../../protocol/errors.js';

const folder = new HandshakeFolder();
const name = { kind: 'claim', pid: 1, start: 1 } as const;
const file = path.join(home(), 'handshake/claim-1-1');
folder.write(name, { id: ['old'] });

// It keeps the file open until a moment after the new one has been drafted.
const reading = `
  const fs = require('node:fs');
  const { parentPort, workerData: file } = require('node:worker_threads');
  const fd = fs.openSync(file);
  parentPort.postMessage('open');
  while (!fs.existsSync(file + '.p' + process.pid + '.tmp'));
  setTimeout(fs.closeSync, 50, fd);`;
await once(new Worker(reading, { eval: true, workerData: file }), 'message');

try {
  writeFileSync('other', '');
  renameSync('other', file);
} catch (error) {
  console.log(errnoOf(error));
}
folder.write(name, { id: ['new'] });
console.log(folder.read(name)?.id?.[0]);
