// Closes pipes while another thread flushes them, as Node does when it ends a child's input. Prints how many it closed.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import koffi from 'koffi';

const kernel32 = koffi.load('kernel32.dll');
const createPipe = kernel32.func('int CreatePipe(_Out_ int64_t *, _Out_ int64_t *, void *, uint32_t)');
const write = kernel32.func('int WriteFile(int64_t, void *, uint32_t, _Out_ uint32_t *, void *)');
const flush = kernel32.func('int FlushFileBuffers(int64_t)');
const close = kernel32.func('int CloseHandle(int64_t)');

// This is as long as the record that Wine's server keeps of a pipe, so it is stored where the closed pipe's record was.
const filler = Buffer.alloc(208, 'x');

function openPipe() {
  const [reader, writer] = [[0], [0]];
  createPipe(reader, writer, null, 0);
  return { reader: reader[0], writer: writer[0] };
}

if (isMainThread) {
  const toFlush = new Int32Array(new SharedArrayBuffer(4));
  await once(new Worker(new URL(import.meta.url), { workerData: toFlush }), 'message');
  let closed = 0;
  for (; closed < Number(process.argv[2]); closed++) {
    const pipe = openPipe();
    Atomics.store(toFlush, 0, pipe.reader);
    const other = openPipe();
    close(pipe.reader);
    Atomics.store(toFlush, 0, 0);
    write(other.writer, filler, filler.length, [0], null);
    for (const handle of [pipe.writer, other.reader, other.writer]) close(handle);
  }
  console.log(closed);
  process.exit();
} else {
  parentPort.postMessage('ready');
  for (;;) flush(Atomics.load(workerData, 0));
}
