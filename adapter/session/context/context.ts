import type { Connection } from '../../../protocol/connection.js';
import type { Notify, Report } from '../../../protocol/reports.js';
import type { Settings } from '../../../protocol/settings.js';
import type { Debugger } from '../../debuggers/debugger.js';
import type { Machine } from '../../machines/machine.js';
import type { Configuration } from './configuration.js';
import type { Tally } from './tally.js';
import type { TrafficLog } from './traffic-log.js';

/** What the parts of a session share, from the `attach` request on. */
export interface Context {
  client: Connection;
  /** The arguments of the client's `initialize` and `attach` requests, as they came. */
  requests: { initialize: Record<string, unknown>; attach: Record<string, unknown> };
  settings: Settings;
  machine: Machine;
  debugger: Debugger;
  configuration: Configuration;
  tally: Tally;
  log: TrafficLog;
  report(report: Report): void;
  notice: Notify;
  /** Like `notice`, but skips a message that it has already given, for this target or an earlier target. */
  noticeOnce: Notify;
}
