import { chooseDebugger } from '../adapter/debuggers/choose.js';
import { Editor } from '../test/support/editor.js';
import type { Sandbox } from '../test/support/sandbox.js';
import { untilQuiet } from './measure.js';

/** A debugger with no proxy in front of it, started and warm. */
export async function startBareDebugger(sandbox: Sandbox, debuggerOption: string) {
  const { command, args } = chooseDebugger({ debugger: debuggerOption, cwd: '.' });
  const editor = new Editor(sandbox.start(command, args, { raw: true }));
  await editor.request('initialize', { adapterID: 'coreclr' });
  await untilQuiet([editor.adapter.pid]);
  return editor;
}

export async function stopBareDebugger(editor: Editor) {
  editor.adapter.child.stdin.end();
  await editor.adapter.ended;
}
