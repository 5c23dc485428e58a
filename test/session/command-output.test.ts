import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { attempt } from '../../protocol/errors.js';
import { Editor } from '../support/editor.js';
import { processesOf, until } from '../support/leftovers.js';
import { useSandbox } from '../support/use-sandbox.js';

// The writer is in the background, so it outlives the command itself. Each line in the pipe makes it write 4 MB.
const script = `
  mkfifo orders
  sh -c 'echo "pid $$"; for round in 1 2; do read _ <orders; head -c 4000000 /dev/zero || exit; echo $round >written; done; read _ <orders' &
  wait`;

test.for(['disconnected', 'killed'])(
  'the output of a command is thrown away once the proxy is %s, and the command runs on',
  async (ending) => {
    const sandbox = useSandbox();
    const editor = await Editor.attach(sandbox, { processName: sandbox.token, command: ['sh', '-c', script] });
    const writer = Number((await editor.event('output', ({ output }) => output.startsWith('pid '))).output.slice(4));
    onTestFinished(() => void attempt(() => process.kill(writer, 'SIGKILL')));
    if (ending === 'killed') editor.adapter.child.kill('SIGKILL');
    else await editor.request('disconnect');
    await editor.adapter.ended;

    const order = () => writeFileSync(`${sandbox.folder}/orders`, '\n');
    for (const round of ['1\n', '2\n']) {
      order();
      await until('it has written', () => attempt(() => readFileSync(`${sandbox.folder}/written`, 'utf8')) === round);
      await until('its output is gone', () => statSync(`/proc/${writer}/fd/1`).size === 0, 15_000);
    }
    order();
    await until('all has ended', () => processesOf(sandbox).length === 0);
    expect(readFileSync(`${sandbox.folder}/written`, 'utf8')).toBe('2\n');
  },
);
