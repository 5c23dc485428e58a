// Runs a command on a console of its own, presses Ctrl-C there once the command has spoken, and prints its status.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { win32 } from '../../../adapter/platform/windows/win32.js';

const CTRL_C_EVENT = 0;
const [program, ...args] = process.argv.slice(2);
process.on('SIGINT', () => {});

const child = spawn(program, args, { stdio: ['ignore', 'ignore', 'pipe'], windowsHide: true });
await once(child.stderr, 'data');
win32().FreeConsole();
if (!win32().AttachConsole(child.pid!) || !win32().GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0)) child.kill();
console.log(String((await once(child, 'exit'))[0]));
