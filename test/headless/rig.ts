import { readdirSync, readFileSync } from 'node:fs';
import { onTestFinished, vi } from 'vitest';
import { startSession, type Report, type SessionOptions } from '../../adapter/headless/index.js';
import { attempt } from '../../protocol/errors.js';
import { Inbox } from '../support/inbox.js';
import type { Sandbox } from '../support/sandbox.js';

/** Starts a session with the sandbox's home, and closes it when the test ends. */
export async function open(sandbox: Sandbox, options: SessionOptions) {
  const reports = new Inbox<Report>();
  vi.stubEnv('ATTACH_PROXY_HOME', sandbox.home);
  const starting = startSession({ debugger: 'builtin', onReport: (report) => reports.push(report), ...options });
  vi.unstubAllEnvs();
  const session = await starting;
  onTestFinished(() => session.close());
  void session.ended.then(() => reports.end());
  return {
    session,
    reports,
    report: (name: string): Promise<any> => reports.next(({ event }) => event === name, name),
  };
}

/** The live processes that have the sandbox's home in their environment: proxies, debuggers and targets. */
export function processesOf({ home }: Sandbox) {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .filter((pid) => attempt(() => readFileSync(`/proc/${pid}/environ`, 'utf8'))?.includes(`_HOME=${home}\0`))
    .map(Number);
}
