import { chooseDebugger } from '../adapter/debuggers/choose.js';
import { Editor } from '../test/support/editor.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { untilQuiet } from './measure.js';

const pipe = `
  const { stdin, stdout } = require('child_process').spawn(process.argv[1], process.argv.slice(2));
  process.stdin.pipe(stdin);
  stdout.pipe(process.stdout);`;

/** Starts a debugger with no proxy in front of it, and waits until it has warmed up. */
export async function startBareDebugger(sandbox: Sandbox, debuggerOption: string, behindPipe = false) {
  const { command, args } = chooseDebugger({ debugger: debuggerOption, cwd: '.' });
  const [file, ...rest] = [...(behindPipe ? [process.execPath, '-e', pipe] : []), command, ...args];
  const editor = new Editor(sandbox.start(file, rest, { raw: true }));
  await editor.request('initialize', { adapterID: 'coreclr' });
  await untilQuiet(sandbox);
  return editor;
}

export async function stopBareDebugger(editor: Editor) {
  editor.adapter.child.stdin.end();
  await editor.adapter.ended;
}
