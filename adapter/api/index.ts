// With these references, users of the published types need not list the two libraries in their own tsconfig.json.
/// <reference lib="esnext.disposable" preserve="true" />
/// <reference types="node" preserve="true" />
export { ProxyError, type ErrorCode } from '../../protocol/errors.js';
export type { AttachOptions } from '../../protocol/options.js';
export type { Hold, NoticeCode, Report } from '../../protocol/reports.js';
export type { Breakpoint, BreakOptions } from '../client/break-options.js';
export { startSession, type DebugSession, type SessionEnd } from './debug-session.js';
export type { Frame, Stop } from '../client/inspect.js';
export type { SessionOptions } from './session-options.js';
