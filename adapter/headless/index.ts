export { ProxyError, type ErrorCode } from '../../protocol/errors.js';
export type { AttachOptions } from '../../protocol/options.js';
export type { Hold, Report } from '../../protocol/reports.js';
export type { Breakpoint, BreakOptions } from './break-options.js';
export { startSession, type DebugSession, type SessionOptions } from './debug-session.js';
export type { Frame, Stop } from './inspect.js';
