// Prints what the process table knows of the one process that is in its wait loop, and the key that its agent wrote.
import { HandshakeFolder } from '../../../adapter/holds/agent/handshake-folder.js';
import { platform } from '../../../adapter/platform/index.js';

const { processes } = platform;
const [{ pid, start }] = new HandshakeFolder().list();
const record = (await processes.list()).find((each) => each.pid === pid);
const [shade, mainThread] = [processes.environmentOf?.(pid)?.SHADE, processes.mainThreadOf?.(pid)];
const aliveness = [start, start - 60].map((guess) => processes.isAlive({ pid, start: guess }));
console.log(JSON.stringify({ key: { pid, start }, record, shade, mainThread, aliveness }));
