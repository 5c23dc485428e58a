// A separate program that sends Ctrl-Break to the process group named by its argument. It is separate because the
// sender must attach to that group's console, and a process can have only one console. It sends Ctrl-Break because
// Ctrl-C cannot be sent to a single group.
import { win32 } from './win32.js';

const CTRL_BREAK_EVENT = 1;
const group = Number(process.argv[2]);

win32().FreeConsole();
const isSent = win32().AttachConsole(group) && win32().GenerateConsoleCtrlEvent(CTRL_BREAK_EVENT, group);
process.exitCode = isSent ? 0 : 1;
